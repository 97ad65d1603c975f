"""What the sections on hulls share."""

from pipelines.reports.parts.roster import Roster

BASES = {"wave_corrected": "Ship model", "iso19030": "ISO 19030"}


def whole_history(roster: Roster) -> str:
    """A sentence for fits, which a report's dates do not narrow."""
    return " The fits use the whole history, not only these dates." * roster.selection.by_date
