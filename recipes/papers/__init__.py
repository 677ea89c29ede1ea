"""The recipes behind the tables of docs/papers.md. `make papers` runs them."""
