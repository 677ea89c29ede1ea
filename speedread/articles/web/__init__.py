"""Fetching feeds and the pages that they link to, for `speedread tag` and `speedread-feed`."""
