"""Logs as one JSON object a line."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

context: ContextVar[dict[str, object] | None] = ContextVar("log_context", default=None)
"""What every line gains while a request is being answered."""


class JsonFormatter(logging.Formatter):
    """A call adds fields of its own with `extra={"fields": {...}}`."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **(context.get() or {}),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, ensure_ascii=False, default=str)
