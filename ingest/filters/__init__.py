"""Keep steady sailing in deep water, and say of every other block why it is rejected."""

from datetime import timedelta

from ingest.filters.coverage import skipped
from ingest.filters.reasons import REASONS
from ingest.filters.rules import reject
from ingest.filters.settings import FilterSettings

__all__ = ["CONTEXT", "REASONS", "FilterSettings", "reject", "skipped"]

CONTEXT = timedelta(days=4)
"""How much of the neighbouring months `prepare` and `reject` should see beside a month."""
