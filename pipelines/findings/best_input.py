"""For each vessel, the one input that would help its results most."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from pipelines.findings.kinds import Finding, Record, records

_LACKS = {
    "power": "measured_kw IS NULL",
    "sea": "bow_seas IS NULL",
    "swell": "wind_sea",
    "wind": "wind IS NULL",
    "stw": "over_ground",
    "shaft": "from_fuel",
    "rpm": "rpm IS NULL",
    "current": "log_over_current IS NULL",
}
# What most of the last 90 days under way lack, and what most of those months assumed.
_QUERY = f"""
    WITH days AS (
        FROM store.sailing_days QUALIFY day > max(day) OVER (PARTITION BY vessel_id) - 90
    ), lacks AS (
        SELECT vessel_id, date_trunc('month', min(day)) AS since,
            count(DISTINCT date_trunc('month', day)) AS months,
            {
    ", ".join(
        f"2 * sum(n_samples * ({rule})::INTEGER) > sum(n_samples) AS no_{name}"
        for name, rule in _LACKS.items()
    )
}
        FROM days GROUP BY ALL
    ), assumed AS (
        SELECT vessel_id, list(code) AS codes FROM (
            SELECT vessel_id, code FROM store.assumptions JOIN lacks USING (vessel_id)
            WHERE month >= since GROUP BY ALL HAVING 2 * count(DISTINCT month) > max(months)
        ) GROUP BY ALL
    ), unread AS (
        SELECT vessel_id, list(code) AS unread FROM assumptions
        WHERE ends_with(code, '_left_out') GROUP BY ALL
    )
    SELECT lacks.*, codes, unread, caveat_codes, fitted, n_days, fuel_per_t
    FROM lacks JOIN ship_models USING (vessel_id)
    LEFT JOIN assumed USING (vessel_id) LEFT JOIN unread USING (vessel_id)"""
_FEW_DAYS = 30
_FETCH = "Run `rawaves fetch`, or put wave files into metocean/."


def findings(con: DuckDBPyConnection) -> Iterator[Finding]:
    for row in records(con, _QUERY):
        wanted = [(message, action) for lacks, message, action in _wishes(row) if lacks]
        if wanted:
            yield Finding(row["vessel_id"], "best_input", "low", *wanted[0], size=len(wanted))


def _wishes(row: Record) -> list[tuple[bool, str, str]]:
    """In the order of the error that each lack usually leaves in the split of the power."""
    codes = {*(row["codes"] or ()), *(row["caveat_codes"] or ())}
    unplaced = "no_position" in codes
    waves = "The position, which opens the hindcast" if unplaced else "Wave data"
    get_waves = "Add latitude and longitude to the log." if unplaced else _FETCH
    lacking = {
        "power": row["no_shaft"] or row["no_power"],
        "fuel": row["no_power"],
        "position": unplaced,
        "wind": row["no_wind"],
    }
    return [
        # What the log already holds is the cheapest to get.
        *(
            (
                lacks and f"{name}_left_out" in (row["unread"] or ()),
                f"The log's own {name}, which is there but left out.",
                "Add the line that `rawaves inspect` offers to fleet.toml.",
            )
            for name, lacks in lacking.items()
        ),
        (
            row["no_power"] and row["fitted"],
            "Shaft power or fuel flow again: without either, the hull is no longer followed.",
            "Have the meter repaired; `rawaves inspect` shows whether its column was renamed.",
        ),
        (
            row["no_power"],
            "Shaft power or fuel flow: without either, all figures are the physics alone.",
            "Add one to the log; `rawaves inspect` shows the columns that were not understood.",
        ),
        (row["no_sea"], f"{waves}: now the weather cannot be told from the hull.", get_waves),
        (
            "design_draught" in codes,
            "The draught: now a change of loading cannot be told from the hull.",
            "Add the draughts fore and aft to the log; one value a voyage will do.",
        ),
        (row["no_swell"], f"{waves}: now the sea is guessed from the wind.", get_waves),
        (
            (row["n_days"] or 0) < _FEW_DAYS,
            "A longer log: the hull's condition and the ship's own curves take months.",
            "Add earlier logs to telemetry/, best from the last docking on.",
        ),
        (
            row["no_stw"],
            "Speed through water: now a current counts as resistance.",
            "Add the speed log's channel, or put a current field into metocean/.",
        ),
        (
            row["no_wind"],
            "The wind: now its cost is counted with the waves'.",
            "Add the anemometer to the log, or put wind files into metocean/.",
        ),
        (
            row["no_shaft"],
            "Shaft power: with fuel alone, the engine's wear cannot be told from the hull's.",
            "Add power, or torque and rpm, to the log.",
        ),
        (
            "period_from_height" in codes or codes >= {"logged_waves", "waves_from_all_sides"},
            f"{waves}: now the period or direction of the sea is guessed.",
            get_waves,
        ),
        (
            row["no_rpm"] and row["no_current"],
            "Shaft speed: it tells a drifting speed log from a fouling hull.",
            "Add rpm to the log.",
        ),
        (
            "default_sfoc" in codes,
            "The engine's SFOC: tonnes of fuel now rest on a default.",
            "Give the class its sfoc_g_kwh, or add fuel flow to the log.",
        ),
        (
            "clean_unseen" in codes,
            "A clean hull to compare with: now that of the log's first day counts as clean.",
            "Add the logs since the last docking, and its date to dry_dockings in fleet.toml.",
        ),
        (
            row["fuel_per_t"] is None,
            "Prices: they turn tonnes into money and a payback time.",
            "Add [costs] with currency, fuel_per_t and cleaning to fleet.toml.",
        ),
        (
            row["no_current"],
            "A current field: it is a check on the speed log.",
            "Put surface currents, such as Copernicus Marine's, into metocean/.",
        ),
    ]
