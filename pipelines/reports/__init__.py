"""HTML reports, written from the database alone."""

from pipelines.reports.writing import write_reports

__all__ = ["write_reports"]
