"""Write the manual's table reference from the COMMENTs in sql/. Run it after changing those."""

from collections import Counter
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.warehouse.connections import connect
from pipelines.warehouse.schema import migrate

TARGET = Path(__file__).resolve().parents[1] / "docs" / "reference" / "tables.md"
#: Every table and view, in the order of the page. A join comes after the tables that it joins.
TOPICS = {
    "The fleet and its runs": "findings assumptions classes vessels source_files runs",
    "Power, fuel and voyages": "power_split daily_split energy_split voyages speed_tables "
    "model_checks ship_models",
    "Hulls": "cleaning_savings hull_condition hull_events hull_trends hull_steps hull_indicators "
    "performance_days performance_values reference_conditions",
    "Samples and sensors": "samples sea_states residuals kept_samples filter_yield "
    "filter_rejections sensor_health wave_products wave_climate",
    "The fleet study": "sea_margins monthly_sea_margins sea_margin_regression "
    "sea_margin_uncertainty residual_statistics transfer_curves hull_baselines baseline_residuals "
    "baseline_sea_margins bias_split wave_model_residuals",
}
_OPENING = """\
# Tables and views

<!-- Written by scripts/table_reference.py from the COMMENTs in sql/. Edit those. -->

What `rawaves.duckdb` holds. Times are UTC, what is unknown is `NULL`, and `DESCRIBE` gives the
types. The schema `store` is private. These columns are common to many tables:
"""
_LEAST_COMMON = 5
_LEAST_SHARED = 3

Column = tuple[str, str]  # its name and its meaning


def reference(con: DuckDBPyConnection) -> str:
    """The page. It states a meaning once, and points there from the tables that share it."""
    about, columns = _comments(con)
    order = " ".join(TOPICS.values()).split()
    if differing := set(about) ^ set(order):
        raise ValueError(f"TOPICS and the database differ in {', '.join(sorted(differing))}")
    counts = Counter(column for name in order for column in columns[name])
    common = [column for column, count in counts.items() if count >= _LEAST_COMMON]
    parts, stated = [_OPENING.strip(), _listed(common)], {"the common columns": common}
    for topic, names in TOPICS.items():
        parts.append(f"## {topic}")
        for name in names.split():
            own, lines = columns[name], [f"{about[name]}."]
            for place, there in stated.items():
                shared = [column for column in own if column in there]
                if shared and (there is common or len(shared) >= _LEAST_SHARED):
                    lead = "With" if there is common else f"As in [`{place}`](#{place}):"
                    lines.append(f"{lead} {_names(shared)}.")
                    own = [column for column in own if column not in shared]
            parts += [f"### {name}", "\n".join(lines), *([_listed(own)] if own else [])]
            stated[name] = own
    return "\n\n".join(parts) + "\n"


def _comments(con: DuckDBPyConnection) -> tuple[dict[str, str], dict[str, list[Column]]]:
    about = con.execute(
        """SELECT table_name, comment FROM duckdb_tables() WHERE schema_name = 'main' UNION ALL
        SELECT view_name, comment FROM duckdb_views() WHERE schema_name = 'main' AND NOT internal"""
    ).fetchall()
    columns = con.execute(
        """SELECT table_name, list((column_name, coalesce(comment, '')) ORDER BY column_index)
        FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal GROUP BY ALL"""
    ).fetchall()
    return dict(about), dict(columns)


def _listed(columns: list[Column]) -> str:
    """A Markdown table. Neighbours whose meanings differ in one word share a row."""
    rows: list[list[Column]] = []
    for column in columns:
        if rows and _differ_in_one_word([*rows[-1], column]):
            rows[-1].append(column)
        else:
            rows.append([column])
    lines = [f"{_names(row)}| {_meaning(row)}" for row in rows]
    return "\n".join(["Column| Meaning", "---|---", *lines])


def _differ_in_one_word(columns: list[Column]) -> bool:
    words = [meaning.split() for _, meaning in columns]
    is_formula = "/" in words[0]
    if is_formula or len({len(each) for each in words}) > 1 or len(words[0]) < 4:
        return False
    variants = sorted(len(set(place)) for place in zip(*words, strict=True))
    return variants[-2:] == [1, len(columns)]


def _meaning(row: list[Column]) -> str:
    places = zip(*(meaning.split() for _, meaning in row), strict=True)
    words = (list(dict.fromkeys(place)) for place in places)
    merged = ("/".join([*(word.rstrip(",;:") for word in rest), last]) for *rest, last in words)
    return " ".join(merged).replace("|", r"\|")


def _names(columns: list[Column]) -> str:
    return ", ".join(f"`{name}`" for name, _ in columns)


if __name__ == "__main__":
    with connect() as connection:
        migrate(connection)
        TARGET.write_text(reference(connection), encoding="utf-8")
