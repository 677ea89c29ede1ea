"""The tagging processes, and what passes between them and the event loop."""
