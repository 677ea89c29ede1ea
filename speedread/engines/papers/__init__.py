"""The four published systems, one folder each, and in `common` what they share."""
