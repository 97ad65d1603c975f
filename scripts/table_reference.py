"""Write docs/tables.md from the COMMENTs in sql/. Run it after changing a table or a view."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.warehouse.connections import connect
from pipelines.warehouse.schema import migrate

TARGET = Path(__file__).resolve().parents[1] / "docs" / "tables.md"
_OPENING = """\
# Tables and views

<!-- Written by scripts/table_reference.py from the COMMENTs in sql/. Edit those. -->

What `rawaves.duckdb` holds. Times are UTC, and what is unknown is `NULL`. The schema `store` is
private to the run. For queries to start from, see the [cookbook](cookbook.md).
"""


def reference(con: DuckDBPyConnection) -> str:
    relations = con.execute(
        """SELECT table_name, 'table', comment FROM duckdb_tables() WHERE schema_name = 'main'
        UNION ALL
        SELECT view_name, 'view', comment FROM duckdb_views() WHERE schema_name = 'main'
        AND NOT internal ORDER BY 1"""
    ).fetchall()
    lines = [_OPENING, _row("Name", "Kind", "Holds"), _row("---", "---", "---")]
    lines += [_row(f"[`{name}`](#{name})", kind, about) for name, kind, about in relations]
    for name, _, about in relations:
        columns = con.execute(
            """SELECT column_name, data_type, comment FROM duckdb_columns()
            WHERE schema_name = 'main' AND table_name = ? ORDER BY column_index""",
            [name],
        ).fetchall()
        lines += [f"\n## {name}\n\n{about}.\n", _row("Column", "Type", "Meaning")]
        lines += [_row("---", "---", "---")]
        lines += [_row(f"`{column}`", kind, meaning) for column, kind, meaning in columns]
    return "\n".join(lines) + "\n"


def _row(*cells: str | None) -> str:
    return "| " + " | ".join((cell or "").replace("|", r"\|") for cell in cells) + " |"


if __name__ == "__main__":
    with connect() as connection:
        migrate(connection)
        TARGET.write_text(reference(connection), encoding="utf-8")
