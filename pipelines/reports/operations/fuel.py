"""Tonnes and money by cause."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.reports.operations.today import Today
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Subject
from pipelines.reports.parts.history import exact_sum
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Record

CAUSES = {
    "calm": ("Calm water", style.SKY),
    "hull": ("Hull fouling", style.VERMILION),
    "wind": ("Wind", style.GREEN),
    "waves": ("Waves", style.BLUE),
    "other": ("Unexplained", style.PURPLE),
}
_SUMMED = ["hours", "measured_hours", "measured_mwh", "fuel_t"]
_SUMMED += [name for cause in CAUSES for name in (f"{cause}_mwh", f"fuel_{cause}_t")]
_QUERY = f"""
    SELECT vessel_id, min(day) AS first_day, max(day) AS last_day,
           {", ".join(f"coalesce({exact_sum(name, 2**20)}, 0) AS {name}" for name in _SUMMED)}
    FROM (FROM daily_split QUALIFY day > max(day) OVER (PARTITION BY vessel_id) - $days)
    GROUP BY ALL"""


@dataclass(frozen=True)
class Cause:
    """A row of the first screen. `width` is its bar's length, a fraction."""

    name: str
    colour: str
    tonnes: str
    share: str = ""
    money: str = ""
    width: float = 0.0


@dataclass(frozen=True)
class FuelUse:
    """Each vessel's sums over the last year of its log, or over the report's period."""

    roster: Roster
    today: Today
    sums: dict[str, Record]

    def of(self, subject: Subject) -> list[Record]:
        return [self.sums[name] for name in self.roster.vessels(subject) if name in self.sums]

    def told(self, row: Record, cause: str) -> bool:
        """False where a cause cannot be told from calm water, and a zero would mislead."""
        if cause == "other":
            return row["measured_hours"] > 0
        if cause == "hull":
            judged = self.today.models[row["vessel_id"]]["hull_reason"] is None
            return judged or abs(row["fuel_hull_t"]) >= 0.01 * row["fuel_t"] > 0
        return cause == "calm" or row[f"{cause}_mwh"] != 0

    def part(self, row: Record, cause: str, column: str = "fuel_{}_t") -> float:
        """What is not told counts as calm water, so that the parts add up."""
        if cause == "calm":
            parts = ["calm", *(other for other in CAUSES if not self.told(row, other))]
            return sum(row[column.format(part)] for part in parts)
        return row[column.format(cause)] if self.told(row, cause) else 0.0

    def money(self, tonnes: Iterable[tuple[str, float]]) -> str:
        """The price of vessels' tonnes. Currencies are never added up."""
        totals: dict[str, float] = defaultdict(float)
        for name, amount in tonnes:
            model = self.today.models[name]
            if model["fuel_per_t"] is not None:
                totals[model["currency"]] += amount * model["fuel_per_t"]
        return " + ".join(words.about(totals[key], key, digits=3) for key in sorted(totals))

    def causes(self, subject: Subject) -> list[Cause]:
        rows = self.of(subject)
        if not (whole := sum(row["fuel_t"] for row in rows)) > 0:
            return []
        found = []
        for cause, (name, colour) in CAUSES.items():
            if not any(self.told(row, cause) for row in rows):
                found.append(Cause(name, colour, "unknown"))
                continue
            parts = [(row["vessel_id"], self.part(row, cause)) for row in rows]
            share = (tonnes := sum(part for _, part in parts)) / whole
            cells = words.amount(tonnes, "t", of=whole), words.percent(share), self.money(parts)
            found.append(Cause(name, colour, *cells, width=min(max(share, 0), 1)))
        money = self.money((row["vessel_id"], row["fuel_t"]) for row in rows)
        return [*found, Cause("All", "", words.amount(whole, "t"), "", money)]

    def note(self, subject: Subject) -> str:
        """What the figures cover, and what they assume."""
        if not (rows := self.of(subject)):
            return ""
        hours = sum(row["hours"] for row in rows)
        time = f"{hours * 60:.0f} minutes" if hours < 2 else f"{hours:,.0f} hours"
        days = {min(row["first_day"] for row in rows), max(row["last_day"] for row in rows)}
        notes = [f"Main engines, {time} under way, {' to '.join(map(words.day, sorted(days)))}."]
        names = [row["vessel_id"] for row in rows]

        def whose(chosen: list[str]) -> str:
            return "" if chosen == names else f" for {words.names(chosen)}"

        models = self.today.models
        if default := [name for name in names if "default_sfoc" in self.today.caveats(name)]:
            sfoc = words.number(models[default[0]]["sfoc_g_kwh"], 0, "g/kWh")
            notes.append(f"An SFOC of {sfoc} is assumed{whose(default)}.")
        if unfitted := [name for name in names if not models[name]["fitted"]]:
            notes.append(f"This is the physics alone, not measured{whose(unfitted)}.")
        if odd := [name for name in names if "odd_level" in self.today.caveats(name)]:
            notes.append(f"The split is in doubt{whose(odd)}: particulars and log disagree.")
        unpriced = [name for name in names if models[name]["fuel_per_t"] is None]
        if unpriced and unpriced != names:
            notes.append(f"There is no fuel price{whose(unpriced)}.")
        blind = [
            r["vessel_id"] for r in rows if not (self.told(r, "wind") or self.told(r, "waves"))
        ]
        if blind and blind != names:
            notes.append(f"The weather is unknown{whose(blind)}.")
        if blind or any(
            not any(self.told(row, c) for row in rows) for c in ("hull", "wind", "waves")
        ):
            notes.append("What is unknown counts as calm water.")
        return " ".join(notes)


def read_fuel(con: DuckDBPyConnection, roster: Roster, today: Today) -> FuelUse:
    days = 100_000 if roster.selection.by_date else 365
    rows = con.sql(_QUERY, params={"days": days}).pl().to_dicts()
    return FuelUse(roster, today, {row["vessel_id"]: row for row in rows})
