"""Ship logs, as they come, to ten-minute blocks.

A log passes `tables` (bytes to cells), `columns` (which is which channel, by `headers`), `values`
(cells to numbers), `checks` (values held against each other) and `blocks`.
"""

from ingest.logs.advice.drafting import FoundVessel, vessels_in
from ingest.logs.reading import Log, read_log, read_vessel_log
from ingest.logs.tables.containers import is_log

__all__ = ["FoundVessel", "Log", "is_log", "read_log", "read_vessel_log", "vessels_in"]
