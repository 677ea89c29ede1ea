"""Benchmarks of the worker on a real broker. `python -m benchmarks.worker --help` lists them."""
