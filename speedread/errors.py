"""The errors that bad input raises. Each message is one line that names the cause."""

OUT_OF_MEMORY = "out of memory; allow it more, or give it smaller input or fewer processes"


class SpeedReadError(Exception):
    """The base of every error that SpeedRead raises on purpose."""


class SettingsError(SpeedReadError):
    """A flag or a variable has a value that cannot be used."""


class ModelError(SpeedReadError):
    """A model is missing, damaged, foreign or too new."""


class InputError(SpeedReadError):
    """A file or an option cannot be used."""
