"""Ship logs, as they come, to ten-minute blocks."""

from ingest.logs.reading import Log, read_log
from ingest.logs.tables.containers import is_log

__all__ = ["Log", "is_log", "read_log"]
