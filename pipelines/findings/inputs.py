"""Findings about what the run was given: files, particulars and weather."""

from collections.abc import Iterator
from itertools import groupby

from duckdb import DuckDBPyConnection

from pipelines.findings.kinds import Finding, listed, records

_NOTABLE_SHARE = 0.05
# ERA5 runs five days behind, so a log's last week lacks it by nature.
_HINDCAST_LAG_DAYS = 7
# The estimates to which the results are most sensitive.
_WEIGHTY = ("entrance_length_m", "frontal_area_m2", "run_length_m", "ship_type")

_NO_WAVES = f"""
    SELECT vessel_id, sum(no_waves_h ORDER BY day) / sum(hours ORDER BY day) AS share,
           min(day) FILTER (no_waves_h > 0) AS first_day,
           max(day) FILTER (no_waves_h > 0) AS last_day
    FROM (
        FROM store.under_way WINDOW vessel AS (PARTITION BY vessel_id)
        QUALIFY day <= max(day) OVER vessel - {_HINDCAST_LAG_DAYS}
             OR bool_and(no_waves_h > 0) OVER vessel
    ) GROUP BY ALL HAVING share >= {_NOTABLE_SHARE}"""
_PRODUCTS = """
    SELECT vessel_id, month, first(product ORDER BY n_samples DESC, product) AS product
    FROM wave_products GROUP BY ALL ORDER BY ALL"""
# What the log reader has doubted, and the model's verdict on the particulars.
_DOUBTS = """
    SELECT vessel_id, kind, list(detail ORDER BY detail) AS details FROM (
        SELECT vessel_id, detail, CASE
            WHEN code = 'log_and_ship_disagree' THEN 'particulars'
            WHEN ends_with(code, '_disagree') OR code = 'sign_lost' THEN 'channels_disagree'
            WHEN ends_with(code, '_left_out') OR code IN ('shaft_missing', 'unit_unknown')
                THEN 'column_left_out' END AS kind
        FROM assumptions
        UNION SELECT vessel_id, caveats[list_position(caveat_codes, 'odd_level')], 'particulars'
        FROM ship_models
    ) WHERE vessel_id IS NOT NULL AND kind IS NOT NULL AND detail IS NOT NULL GROUP BY ALL"""
_REMEDIES = {
    "particulars": "Check the class in fleet.toml, and the log's units with `rawaves inspect`.",
    "channels_disagree": "Check those sensors, and their units with `rawaves inspect`.",
    "column_left_out": "Answer that in fleet.toml; `rawaves inspect` shows the lines to add.",
}
_OUT_OF_RANGE = """
    SELECT class_id, calm_water, sum(n_beyond) / nullif(sum(n_kept), 0) AS share
    FROM store.under_way JOIN vessels USING (vessel_id) JOIN classes USING (class_id)
    GROUP BY ALL HAVING share >= 0.1"""
_GUESSED = f"""
    SELECT class_id, list(DISTINCT code[11:] ORDER BY code[11:]) AS keys FROM store.assumptions
    WHERE vessel_id IS NULL AND code IN {tuple(f"estimated_{key}" for key in _WEIGHTY)}
    GROUP BY ALL"""


def findings(con: DuckDBPyConnection) -> Iterator[Finding]:
    for rule in (_refused, _missing_weather, _products, _doubts, _classes):
        yield from rule(con)


def _refused(con: DuckDBPyConnection) -> Iterator[Finding]:
    query = "SELECT path FROM source_files WHERE present AND status = 'refused' ORDER BY path"
    if paths := [row["path"] for row in records(con, query)]:
        action = "The table source_files and the fleet's page give each cause and its fix."
        yield Finding(None, "refused_files", "high", f"Not used: {listed(paths)}.", action)


def _missing_weather(con: DuckDBPyConnection) -> Iterator[Finding]:
    for row in records(con, _NO_WAVES):
        days = " to ".join(map(str, sorted({row["first_day"], row["last_day"]})))
        yield Finding(
            row["vessel_id"],
            "missing_weather",
            "medium",
            f"{100 * row['share']:.0f} % of the time under way has no wave data ({days}).",
            "Run `rawaves fetch`, or put wave files into metocean/.",
            row["share"],
        )


def _products(con: DuckDBPyConnection) -> Iterator[Finding]:
    """Each month counts for the product that gave most of its waves."""
    for name, months in groupby(records(con, _PRODUCTS), lambda row: row["vessel_id"]):
        spells = [next(rows) for _, rows in groupby(months, lambda row: row["product"])]
        if len(spells) > 1:
            before, now = ({"log": "the log"}.get(r["product"], r["product"]) for r in spells[-2:])
            yield Finding(
                name,
                "weather_product",
                "low",
                f"The waves came from {before}, and since {spells[-1]['month']:%Y-%m} mostly from "
                f"{now}. That can put a step into the hull's trend.",
                "Cover the whole log with one product; `rawaves fetch` gets ERA5.",
            )


def _doubts(con: DuckDBPyConnection) -> Iterator[Finding]:
    for row in records(con, _DOUBTS):
        message = " ".join(row["details"][:2])
        if row["details"][2:]:
            message += " The view `assumptions` has more."
        yield Finding(row["vessel_id"], row["kind"], "medium", message, _REMEDIES[row["kind"]])


def _classes(con: DuckDBPyConnection) -> Iterator[Finding]:
    for row in records(con, _OUT_OF_RANGE):
        method = row["calm_water"] or ""
        method = "the class's curves" if method == "curves" else f"{method.title()}'s method"
        message = (
            f"{100 * row['share']:.0f} % of the kept samples lie outside the range of {method}."
        )
        action = "Give the class speed-power curves from trials that span its speeds."
        yield Finding(None, "calm_water_range", "low", message, action, class_id=row["class_id"])
    for row in records(con, _GUESSED):
        message = f"Estimated, since fleet.toml does not give them: {', '.join(row['keys'])}."
        action = "Add them to the class, from its general arrangement."
        yield Finding(None, "guessed_particulars", "low", message, action, class_id=row["class_id"])
