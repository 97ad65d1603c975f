"""Compare the two bases of `hull_trends` on simulated ships: python -m benchmarks.hull_trends."""

import argparse
from datetime import date

from benchmarks.simulated_hulls import Plan, run

_BASES = ("iso19030", "wave_corrected")
_MONTH_DAYS = 365.25 / 12
_SEARCH_MONTHS = range(6, 31)


def measure(plans: list[Plan], measures: dict[str, str]) -> dict[str, list[float]]:
    """SQL aggregates over the ships' trends, for each basis."""
    with run(plans) as con:
        rows = con.execute(
            f"""SELECT {", ".join(measures.values())}
            FROM (SELECT *, added_power_pct_per_year - $truth AS error, $truth AS truth
                  FROM hull_trends)
            JOIN (SELECT vessel_id, sum(n_samples) AS at_sea FROM store.vessel_months GROUP BY ALL)
                USING (vessel_id)
            GROUP BY basis ORDER BY basis""",
            {"truth": plans[0].fouling_pct_per_year},
        ).fetchall()
    return {name: [row[index] for row in rows] for index, name in enumerate(measures)}


def share(condition: str) -> str:
    """Per cent of all ships; one without a trend does not meet the condition."""
    return f"100 * avg(coalesce({condition}, false)::INTEGER)"


def show(results: dict[str, list[float]], prefix: str) -> None:
    for name, values in results.items():
        digits = 0 if name.endswith("%") else 1
        cells = " | ".join(f"{value:z.{digits}f}" for value in values)
        print(f"| {prefix}: {name} | {cells} |", flush=True)


def months_to_detect(seeds: range, pct_per_year: float) -> list[str]:
    """The shortest record in which this rate is significant in 80 % of the ships."""
    found: dict[str, str] = {}
    for months in _SEARCH_MONTHS:
        plans = [Plan(seed, round(months * _MONTH_DAYS), pct_per_year) for seed in seeds]
        shares = measure(plans, {"seen": share("ci_low > 0")})["seen"]
        for basis, seen in zip(_BASES, shares, strict=True):
            if seen >= 80:
                found.setdefault(basis, str(months))
        if len(found) == len(_BASES):
            break
    return [found.get(basis, f"over {_SEARCH_MONTHS[-1]}") for basis in _BASES]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ships", type=int, default=200, help="ships per case (default 200)")
    seeds = range(parser.parse_args().ships)
    print(f"| {len(seeds)} simulated ships |", " | ".join(f"`{b}`" for b in _BASES), "|")
    print("|---|---:|---:|")
    errors = {
        "samples at sea used, %": "100 * sum(n_samples) / sum(at_sea)",
        "mean error, points a year": "avg(error)",
        "RMS error, points a year": "sqrt(avg(error * error))",
        "ships within 2 points, %": share("abs(error) <= 2"),
        "intervals that hold the truth, %": share("truth BETWEEN ci_low AND ci_high"),
    }
    for years in (1, 2, 3):
        show(
            measure([Plan(s, 365 * years) for s in seeds], errors),
            f"12 % a year, {12 * years} months",
        )
        errors.pop("samples at sea used, %", None)

    winter = [Plan(seed, 184, 0.0, date(2021, 8, 1)) for seed in seeds]
    alarms = {"mean error, points a year": "avg(error)", "alarms, %": share("alarm")}
    show(measure(winter, alarms), "Clean hull, August to January")
    drifting = [Plan(seed, 365, 0.0, log_drift_pct_per_year=-4) for seed in seeds]
    flags = {"flagged, %": share("log_drifts"), "alarms, %": share("alarm")}
    show(measure(drifting, flags), "Clean hull, log drifting −4 % a year, 12 months")
    for rate in (5, 12):
        months = " | ".join(months_to_detect(seeds, rate))
        print(f"| Months to detect {rate} % of added power a year | {months} |", flush=True)


if __name__ == "__main__":
    main()
