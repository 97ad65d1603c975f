"""The power split and the findings as lines of a run's summary. They read small tables only."""

from collections import defaultdict

from duckdb import DuckDBPyConnection

from pipelines.findings.kinds import TOPICS, Record, listed, records

_MOST_SPELT_OUT = 3
_PARTS = {"calm": "calm water", "hull": "hull", "wind": "wind", "waves": "waves"}
_SPLIT = """
    SELECT sum(hours) AS hours, sum(fuel_t) AS fuel_t, sum(COLUMNS('^(calm|hull|wind|waves)_mwh$')),
           sum(measured_mwh) AS measured, sum(other_mwh) AS other, sum(measured_hours) AS metered,
           bool_or(hull_reason IS NULL) AS judged
    FROM store.model_days JOIN (SELECT vessel_id, hull_reason FROM ship_models) USING (vessel_id)"""


def split_lines(con: DuckDBPyConnection) -> list[str]:
    (row,) = records(con, _SPLIT)
    energy = {name: row[f"{part}_mwh"] or 0 for part, name in _PARTS.items()}
    if not (expected := sum(energy.values())) > 0:
        return []
    # What cannot be told is no zero: it is part of the first share.
    unknown = [
        name for name, mwh in energy.items() if not (row["judged"] if name == "hull" else mwh)
    ]
    energy["calm water"] += sum([energy.pop(name) for name in unknown if name != "calm water"])
    shares = [f"{name} {mwh / expected:z.0%}" for name, mwh in energy.items()]
    rest = f" Unknown, and counted as calm water: {', '.join(unknown)}." if unknown else ""
    found = [
        f"Power split of {row['hours']:,.1f} hours under way ({expected:,.1f} MWh, "
        f"{row['fuel_t'] or 0:,.1f} t of fuel): {', '.join(shares)}.{rest}"
    ]
    if row["metered"] and row["measured"] is not None:
        kw_per_mwh = 1000 / row["metered"]
        found.append(
            f"  Mean power: measured {row['measured'] * kw_per_mwh:,.0f} kW, expected "
            f"{(row['measured'] - (row['other'] or 0)) * kw_per_mwh:,.0f} kW."
        )
    return found


def finding_lines(con: DuckDBPyConnection) -> list[str]:
    """A kind takes a few lines however many vessels have it, and a minor one a single line."""
    kinds: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for row in records(con, "FROM findings ORDER BY rank"):
        kinds[row["severity"], row["code"]].append(row)
    found = ["", "Needs attention (the table `findings` has each in full):"] if kinds else []
    for (severity, code), rows in kinds.items():
        heading = f"  [{severity}] {TOPICS.get(code, code)}"
        if severity == "low" and code != "best_input":
            found.append(f"{heading}: {_names(rows)}")
            continue
        texts: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for row in rows:
            texts[row["message"], row["action"]].append(row)
        shown = list(texts)[:_MOST_SPELT_OUT]
        found.append(heading)
        for (message, action), following in zip(shown, [*shown[1:], ("", "")], strict=True):
            found.append(f"    {_names(texts[message, action])}: {message}")
            if action != following[1]:
                found.append(f"      -> {action}")
        if rest := [row for text, own in texts.items() if text not in shown for row in own]:
            found.append(f"    Also: {_names(rest)}")
    return found


def _names(rows: list[Record]) -> str:
    return listed([row["vessel_id"] or row["class_id"] or "Fleet" for row in rows], 5)
