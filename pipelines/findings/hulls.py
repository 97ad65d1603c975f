"""Findings from each vessel's model."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from pipelines.findings.kinds import Finding, Record, about, listed, records

# A hull fouls again, so a cleaning that takes longer than this to pay may never.
_LONGEST_PAYBACK_DAYS = 365
# On fewer days, or by a smaller margin, either model can win by chance.
_FEWEST_DAYS_SCORED, _CLEARLY_WORSE_PCT = 7, 0.5

_CHECKS = f"""
    SELECT vessel_id, ours.n_days, ours.error_pct, law.error_pct AS admiralty_pct
    FROM model_checks ours JOIN model_checks law USING (vessel_id)
    WHERE ours.model = 'rawaves' AND law.model = 'admiralty'
      AND ours.n_days >= {_FEWEST_DAYS_SCORED}
      AND ours.error_pct > law.error_pct + {_CLEARLY_WORSE_PCT}"""
_UNLISTED = """
    SELECT vessel_id, list(day::VARCHAR ORDER BY day DESC) AS days, arg_max(step_pct, day) AS step
    FROM hull_events WHERE kind = 'cleaning' AND NOT listed AND step_pct IS NOT NULL GROUP BY ALL"""


def findings(con: DuckDBPyConnection) -> Iterator[Finding]:
    query = "FROM cleaning_savings WHERE alarm AND fuel_t_per_year IS NOT NULL"
    yield from map(_cleaning, records(con, query))
    for model in records(con, "FROM ship_models"):
        yield from _of_model(model)
    for row in records(con, _CHECKS):
        yield Finding(
            row["vessel_id"],
            "model_poor",
            "medium",
            f"On {row['n_days']} unseen days the model erred by {row['error_pct']:.1f} %, and the "
            f"Admiralty law by {row['admiralty_pct']:.1f} %.",
            "Look for a recent change of sensor, hull or weather data; until then, treat this "
            "vessel's predictions with care.",
            row["error_pct"] - row["admiralty_pct"],
        )
    for row in records(con, _UNLISTED):
        latest, *earlier = row["days"]
        yield Finding(
            row["vessel_id"],
            "unlisted_cleaning",
            "medium",
            f"Calm-water power fell by {-row['step']:.0f} % just before {latest}, as after a "
            "cleaning." + (f" It also fell before {listed(earlier)}." if earlier else ""),
            "Add the date to the vessel's cleanings in fleet.toml. If there was none, check the "
            "power meter and the speed log.",
        )


def _cleaning(row: Record) -> Finding:
    low, high = row["low_fuel_t_per_year"], row["high_fuel_t_per_year"]
    message = (
        f"The hull adds {row['added_power_pct']:.0f} % of power ({row['low_pct']:.0f} to "
        f"{row['high_pct']:.0f} %). A cleaning saves about {about(row['fuel_t_per_year'])} t of "
        f"fuel a year ({about(low)} to {about(high)} t)"
    )
    if row["money_per_year"] is not None:
        message += f", or {about(row['money_per_year'])} {row['currency'] or ''}".rstrip()
    days = row["payback_days"]
    if days is not None:
        longest = row["high_payback_days"]
        upto = "never" if longest is None else f"{longest:,.0f}"
        message += f", and pays back in {days:,.0f} days ({row['low_payback_days']:,.0f} to {upto})"
    pays = days is None or days <= _LONGEST_PAYBACK_DAYS
    return Finding(
        row["vessel_id"],
        "clean_hull",
        "high" if pays else "medium",
        message + ".",
        "Have hull and propeller inspected and cleaned, then add the date to the vessel's "
        "cleanings in fleet.toml."
        if pays
        else "It takes over a year to pay back: clean at the next docking or idle stay.",
        row["fuel_t_per_year"],
    )


def _of_model(model: Record) -> Iterator[Finding]:
    name = model["vessel_id"]
    caveats = dict(zip(model["caveat_codes"] or (), model["caveats"] or (), strict=True))
    if (model["reason"] or "").startswith("The fit failed"):
        message = f"{model['reason']} Its figures are those of the physics alone."
        action = "Check its log with `rawaves inspect`; if that is sound, report this as a bug."
        yield Finding(name, "model_failed", "high", message, action)
    if model["log_blamed"]:
        error = model["log_error_pct"] or 0
        yield Finding(
            name,
            "speed_log",
            "medium",
            f"The speed log reads {abs(error):.1f} % {'higher' if error > 0 else 'lower'} than on "
            f"{model['first_day']}, and the {model['log_witness']} confirms it. The hull's figures "
            "allow for that.",
            "Have the speed log calibrated.",
            abs(error),
        )
    elif "log_or_hull" in caveats:
        action = "Compare the speed log with GPS on reciprocal courses."
        yield Finding(name, "log_or_hull", "low", caveats["log_or_hull"], action)
    if "power_meter" in caveats:
        action = "Have the zero of the torque meter checked."
        yield Finding(name, "power_meter", "medium", caveats["power_meter"], action)
    if "fuel_meter" in caveats:
        action = "Have the fuel meter checked, and its unit with `rawaves inspect`."
        yield Finding(name, "fuel_meter", "medium", caveats["fuel_meter"], action)
