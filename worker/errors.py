"""What stops the worker, and what only makes a dead letter."""

from enum import StrEnum

from speedread import SpeedReadError
from speedread.articles import ErrorCode


class WorkerError(SpeedReadError):
    """Something around the worker is wrong: a broker, a topic, a login or a model.

    No record is to blame, so none is dead-lettered or committed on its account.
    """


class FaultCode(StrEnum):
    """The error codes of records that break the tagger itself."""

    CRASHED = "crashed"
    INTERNAL_ERROR = "internal_error"
    OUT_OF_MEMORY = "out_of_memory"
    TIMED_OUT = "timed_out"


class SchemaCode(StrEnum):
    """The error codes of records that a registry's schema cannot decode."""

    SCHEMA_MISMATCH = "schema_mismatch"
    UNUSABLE_SCHEMA = "unusable_schema"


DEAD_LETTER_REASONS = tuple(sorted(code.value for code in (*ErrorCode, *FaultCode, *SchemaCode)))
