"""Which product gave the waves."""

from collections import defaultdict

from duckdb import DuckDBPyConnection

from pipelines.reports.parts import words
from pipelines.reports.parts.content import Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Record, read_records

_QUERY = """
    SELECT vessel_id, CASE product WHEN 'log' THEN 'the log itself' ELSE product END AS product,
           min(first_utc) AS first_utc, max(last_utc) AS last_utc, sum(n_samples)::BIGINT AS n
    FROM wave_products GROUP BY ALL ORDER BY first_utc, product"""


def read_products(con: DuckDBPyConnection) -> dict[str, list[Record]]:
    """Each vessel's products, in the order in which they first appear."""
    return read_records(con, _QUERY)


def section(products: dict[str, list[Record]], roster: Roster, subject: Subject) -> Section:
    title, spells = "Where the waves came from", defaultdict(list)
    for name in roster.vessels(subject):
        for row in products[name]:
            spells[row["product"]].append(row)
    total = sum(row["n"] for own in spells.values() for row in own)
    rows = [
        [
            product,
            str(min(row["first_utc"] for row in own).date()),
            str(max(row["last_utc"] for row in own).date()),
            words.percent(sum(row["n"] for row in own) / total),
        ]
        for product, own in spells.items()
    ]
    if len(rows) < 2 and roster.simulated:
        return Section(
            title, "", [f"All wave data are simulated, in the form of {r[0]}." for r in rows]
        )
    if len(rows) < 2:
        return Section(title, "", [f"All wave data are from {row[0]}." for row in rows])
    caption = "Products differ in their wave heights, so a change can put a step into a trend."
    table = Table("Wave products", caption, ["Product", "First", "Last", "Samples"], rows)
    return Section(title, "", [table])
