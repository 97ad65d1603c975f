"""Hull performance in the nightly run: each month is reduced once, and the fits use that alone."""

from pipelines.performance.months import MONTH_TABLES, month_tables
from pipelines.performance.results import update

__all__ = ["MONTH_TABLES", "month_tables", "update"]
