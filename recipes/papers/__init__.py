"""The recipes behind speedread/engines/papers/README.md. `make papers` runs them."""
