"""Keep steady sailing in deep water, and say of every other block why it is rejected."""

from datetime import timedelta

from ingest.filters.coverage import skipped
from ingest.filters.reasons import REASONS
from ingest.filters.rules import reject
from ingest.filters.settings import FilterSettings
from ingest.filters.stuck_weather import without_stuck_weather

__all__ = ["CONTEXT", "REASONS", "FilterSettings", "reject", "skipped", "without_stuck_weather"]

CONTEXT = timedelta(days=4)
"""How much of the neighbouring months `prepare` and `reject` should see beside a month."""
