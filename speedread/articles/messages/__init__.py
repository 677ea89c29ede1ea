"""From a message's bytes to an article's id, title, text and language."""
