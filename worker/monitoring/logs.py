"""Logs as JSON, one object a line, on standard error."""

import json
import logging
from datetime import UTC, datetime

_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message"}
_BURST = 10
_WINDOW_SECONDS = 60.0


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
        }
        entry |= {
            name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS
        }
        if record.exc_info:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


class RepeatFilter(logging.Filter):
    """Lets a line of code warn ten times a minute. An outage or a bad feed would flood the log."""

    def __init__(self) -> None:
        super().__init__()
        self._windows: dict[tuple[str, int], tuple[float, int]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno < logging.WARNING:
            return True
        place = (record.pathname, record.lineno)
        opened, count = self._windows.get(place, (record.created, 0))
        if record.created - opened >= _WINDOW_SECONDS:
            if count > _BURST:
                record.suppressed = count - _BURST
            opened, count = record.created, 0
        self._windows[place] = (opened, count + 1)
        return count < _BURST


def configure_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    handler.addFilter(RepeatFilter())
    # The level is ours alone: at DEBUG aiokafka logs whole records, and logins too.
    logging.basicConfig(
        level=max(logging.WARNING, logging.getLevelNamesMapping()[level]),
        handlers=[handler],
        force=True,
    )
    logging.getLogger(__name__.partition(".")[0]).setLevel(level)
    logging.captureWarnings(True)
