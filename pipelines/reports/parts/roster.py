"""The classes and vessels that a report covers."""

from dataclasses import dataclass
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.reports.parts.content import FLEET, Subject
from pipelines.reports.parts.selection import Selection


@dataclass(frozen=True)
class Roster:
    classes: dict[str, dict[str, Any]]
    """The rows of `classes`, by name."""
    members: dict[str, tuple[str, ...]]
    """The vessels of each class."""
    class_of: dict[str, str]
    retired: frozenset[str]
    """Vessels that have left fleet.toml."""
    logged: frozenset[str]
    """Vessels with samples in the period."""
    selection: Selection
    simulated: bool

    def subjects(self) -> list[Subject]:
        return [FLEET, *self.children(FLEET), *(Subject("vessel", v) for v in self.class_of)]

    def vessels(self, subject: Subject) -> tuple[str, ...]:
        if subject.kind == "fleet":
            return tuple(self.class_of)
        return self.members[subject.name] if subject.kind == "class" else (subject.name,)

    def children(self, subject: Subject) -> list[Subject]:
        """The classes of the fleet, or the vessels of a class."""
        if subject.kind == "fleet":
            return [Subject("class", name) for name in self.classes]
        if subject.kind == "class":
            return [Subject("vessel", name) for name in self.members[subject.name]]
        return []

    def parents(self, subject: Subject) -> list[Subject]:
        """The pages above this one, from the top."""
        if subject.kind == "vessel":
            return [FLEET, Subject("class", self.class_of[subject.name])]
        return [FLEET] if subject.kind == "class" else []

    def __contains__(self, subject: Subject) -> bool:
        names = self.classes if subject.kind == "class" else self.class_of
        return subject == FLEET or subject.name in names


def read_roster(con: DuckDBPyConnection, selection: Selection) -> Roster:
    query = """SELECT *, class_id IN (SELECT class_id FROM store.assumptions WHERE code = ?)
        AS type_guessed FROM classes ORDER BY lower(class_id), class_id"""
    rows = con.sql(query, params=["estimated_ship_type"]).pl().to_dicts()
    classes = {row["class_id"]: row for row in rows}
    class_of = dict(
        con.execute(
            """SELECT vessel_id, class_id FROM vessels SEMI JOIN classes USING (class_id)
            ORDER BY lower(vessel_id), vessel_id"""
        ).fetchall()
    )
    members = {name: tuple(v for v, c in class_of.items() if c == name) for name in classes}
    retired = frozenset(con.sql("SELECT vessel_id FROM vessels WHERE NOT active").pl().to_series())
    last_run = con.execute("SELECT arg_max(simulated, run_id) FROM runs").fetchall()
    table = "samples" if selection.by_date else "store.vessel_months"
    logged = frozenset(con.sql(f"SELECT DISTINCT vessel_id FROM {table}").pl().to_series())
    return Roster(classes, members, class_of, retired, logged, selection, bool(last_run[0][0]))
