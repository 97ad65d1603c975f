"""What the results rest on: particulars, assumptions and files."""

from collections import defaultdict

from pipelines.reports.parts import words
from pipelines.reports.parts.content import FLEET, Chapter, Section, Subject, Table
from pipelines.reports.parts.history import History
from pipelines.reports.parts.roster import Roster

_MOST_ROWS = 200


def _particulars(roster: Roster, subject: Subject) -> Table:
    pages = roster.children(FLEET) if subject == FLEET else [subject]
    rows: list[list[str | Subject]] = []
    for page in pages:
        ship = roster.classes[page.name]
        sizes = [words.number(ship[key], 1) for key in ("lpp_m", "beam_m", "design_draught_m")]
        ratios = [words.number(ship["block_coefficient"], 3), words.number(ship["slenderness"], 2)]
        methods = [ship[key] or words.UNKNOWN for key in ("transfer_function", "calm_water")]
        rows.append([page, str(len(roster.members[page.name])), *sizes, *ratios, *methods])
    columns = ["Class", "Vessels", "Length (m)", "Beam (m)", "Draught (m)", "Block coefficient"]
    columns += ["Slenderness", "Waves", "Calm water"]
    return Table("Particulars and methods", "At design draught.", columns, rows)


def _assumed(assumptions: list[tuple], subject: Subject) -> Table | None:
    """A class's page has its own and its vessels', each said once; a vessel's has its own."""
    holders: dict[str, list[str]] = defaultdict(list)
    for class_id, vessel, _, detail in assumptions:
        if subject.kind == "class" or vessel == subject.name:
            holders[detail].append(vessel or class_id)
    rows = [[", ".join(dict.fromkeys(names)), detail] for detail, names in holders.items()]
    caption = "What was estimated, substituted or skipped." + _cut(rows, "assumptions")
    return Table("Assumptions", caption, ["For", "Assumed"], rows[:_MOST_ROWS]) if rows else None


def _cut(rows: list, view: str) -> str:
    return f" The view {view} has the rest." if len(rows) > _MOST_ROWS else ""


def chapter(history: History) -> Chapter:
    con, roster = history.con, history.roster
    assumptions = con.execute(
        """SELECT class_id, vessel_id, code, detail FROM assumptions
        ORDER BY vessel_id NULLS FIRST, code, detail"""
    ).fetchall()
    by_class = defaultdict(list)
    for row in assumptions:
        by_class[row[0]].append(row)

    def sections(subject: Subject) -> list[Section]:
        blocks: list[Table | None] = []
        if subject.kind != "vessel" and roster.classes:
            blocks.append(_particulars(roster, subject))
        if subject != FLEET:
            name = roster.class_of[subject.name] if subject.kind == "vessel" else subject.name
            blocks.append(_assumed(by_class[name], subject))
        return [Section("What the results rest on", blocks=blocks)]

    return Chapter(sections)
