"""The `speedread` command: one module for each subcommand."""
