"""Sums over the samples' whole history, of which a night reads only the latest weeks.

A query's result for the time before a cut is kept in store.page_sums. The pages do not depend on
where the cut lies, or on whether there is one: every sum is exact, and so is the same in any order.
"""

import hashlib
import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

import polars as pl
from duckdb import DuckDBPyConnection

from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Rows, rows_of
from pipelines.warehouse.connections import literal

_TABLES = ("samples", "residuals", "sea_states")
# Weather comes days after the log, and then the whole of its month is computed again.
_CUT = """
    SELECT date_trunc('month', quantile_disc(last_utc, 0.5) - INTERVAL 10 DAY)::DATE
    FROM (
        SELECT max(last_utc) AS last_utc FROM store.vessel_months
        JOIN vessels USING (vessel_id) WHERE active GROUP BY vessel_id
    )"""


def exact_sum(sql: str, parts: int = 4096) -> str:
    """SQL for a sum of values rounded to a binary fraction, which doubles add without error."""
    return f"sum(floor(({sql}) * {parts}::DOUBLE + 0.5)) / {parts}"


@dataclass(frozen=True)
class History:
    """`since` has the first changed day of each vessel with news. Without a `cut`, all is read."""

    con: DuckDBPyConnection
    roster: Roster
    cut: date | None = None
    since: dict[str, date] = field(default_factory=dict)
    used: list[str] = field(default_factory=list)

    def rows(self, query: str, keys: Sequence[str] | None = None) -> Rows:
        return rows_of(self.roster, *self.frames(query, keys))

    def frames(self, query: str, keys: Sequence[str] | None = None) -> list[pl.DataFrame]:
        """The query's results for parts of the history that share no vessel's month.

        Its first column is `vessel_id` or `class_id`, by which each is sorted. Rows that also agree
        in `keys` may be added up; without `keys` they never are.
        """
        if self.cut is None:
            return [self._scan(query, "true")]
        return [self._past(query, keys, self.cut), self._scan(query, f"time_utc >= '{self.cut}'")]

    def by_month(
        self, what: str, months: Sequence[date], compute: Callable[[Sequence[date]], pl.DataFrame]
    ) -> pl.DataFrame:
        """Rows with a `month`, each of which depends on that month of the whole fleet."""
        if self.cut is None:
            return compute(months)
        name, stored_cut, stored = self._load(what)
        first = min(stored_cut, self.cut, *(day.replace(day=1) for day in self.since.values()))
        rows = compute([month for month in months if month >= first])
        if stored is not None:
            rows = pl.concat([stored.filter(pl.col("month") < first), rows])
        if not first == stored_cut == self.cut:
            self._save(name, rows.filter(pl.col("month") < self.cut))
        return rows

    def drop_unused(self) -> None:
        if self.cut is not None:
            query = "DELETE FROM store.page_sums WHERE NOT list_contains(?, name)"
            self.con.execute(query, [self.used])

    def _past(self, query: str, keys: Sequence[str] | None, cut: date) -> pl.DataFrame:
        name, stored_cut, stored = self._load(query)
        if stored is None or stored_cut > cut:
            return self._save(name, self._scan(query, f"time_utc < '{cut}'"))
        class_of, key = self.roster.class_of, stored.columns[0]
        stale = [v for v, day in self.since.items() if day < stored_cut and v in class_of]
        if not stale and stored_cut == cut:
            return stored
        gone = stale
        if key == "class_id":
            gone = sorted({class_of[vessel] for vessel in stale})
            stale = [vessel for changed in gone for vessel in self.roster.members[changed]]
        parts = [
            stored.filter(~pl.col(key).is_in(gone)),
            self._scan(query, f"time_utc >= '{stored_cut}' AND time_utc < '{cut}'"),
        ]
        if stale:
            chosen = f"vessel_id IN ({', '.join(map(literal, stale))})"
            parts.append(self._scan(query, f"time_utc < '{stored_cut}' AND {chosen}"))
        past = pl.concat(parts)
        if keys is not None:
            past = past.group_by(key, *keys).sum().select(past.columns)
        return self._save(name, past.sort(key))

    def _scan(self, query: str, condition: str) -> pl.DataFrame:
        parts = (f"{t} AS NOT MATERIALIZED (FROM main.{t} WHERE {condition})" for t in _TABLES)
        frame = self.con.sql(f"WITH {', '.join(parts)} FROM ({query})").pl()
        return frame.sort(frame.columns[0])

    def _load(self, what: str) -> tuple[str, date, pl.DataFrame | None]:
        name = hashlib.sha256(repr((what, self.roster.class_of)).encode()).hexdigest()
        self.used.append(name)
        query = "SELECT cut, content FROM store.page_sums WHERE name = ?"
        for cut, content in self.con.execute(query, [name]).fetchall():
            return name, cut, pl.read_ipc(content)
        return name, date.min, None

    def _save(self, name: str, frame: pl.DataFrame) -> pl.DataFrame:
        content = io.BytesIO()
        frame.write_ipc(content, compression="lz4")
        self.con.execute("DELETE FROM store.page_sums WHERE name = ?", [name])
        row = [name, self.cut, content.getvalue()]
        self.con.execute("INSERT INTO store.page_sums VALUES (?, ?, ?)", row)
        return frame


def open_history(con: DuckDBPyConnection, roster: Roster, since: dict[str, date] | None) -> History:
    """With `since`, the stored sums are used and brought up to date."""
    if since is None:
        return History(con, roster)
    ((cut,),) = con.execute(_CUT).fetchall()
    if not con.execute("FROM store.vessel_months WHERE month < ? LIMIT 1", [cut]).fetchall():
        forget_sums(con)
        return History(con, roster)
    return History(con, roster, cut, since)


def forget_sums(con: DuckDBPyConnection) -> None:
    con.execute("DELETE FROM store.page_sums")
