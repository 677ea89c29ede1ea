"""`speedread-feed`: publishes files and live feeds to the worker's input topic."""
