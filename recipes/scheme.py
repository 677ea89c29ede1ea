"""The labels and kinds of the bundled models. docs/models.md says what each one is."""

LABELS = ("LOC", "MISC", "ORG", "PER")
KINDS = ("group", "event", "product", "work", "other")
TAGS = ("O", *(f"{prefix}-{label}" for label in LABELS for prefix in "BILU"))
