"""Sensors that are dead, or were so for long within the last year. One never logged is not."""

from collections.abc import Iterator

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.findings.kinds import Finding

_OUTAGE_DAYS, _LOOK_BACK_DAYS = 7, 365
# Each with the days under way without a reading after which it is dead. Some are noted by hand.
_SENSORS = {
    "stw_kt": ("speed log", 1),
    "sog_kt": ("GPS speed", 1),
    "power_kw": ("power meter", 1),
    "torque_knm": ("torque meter", 1),
    "rpm": ("shaft speed", 1),
    "fuel_kg_h": ("fuel meter", 1),
    "wind_rel_speed_ms": ("anemometer", 1),
    "coalesce(draught_fore_m, draught_aft_m)": ("draught gauge", 14),
    "wind_true_speed_ms": ("true wind", 7),
    "hs_m": ("wave height", 7),
}
_REPAIR = "Have it repaired, or see with `rawaves inspect` whether its column was renamed."
_MENDED = "It reads again. Treat the figures of those days with care, or ask for a mended log."
ALIVE = " + ".join(
    f"{1 << bit} * coalesce(bool_or({channel} <> 0), false)::INTEGER"
    for bit, channel in enumerate(_SENSORS)
)
"""The SQL of store.under_way.alive."""

# A spell is a run of days under way with the same live sensors.
_SPELLS = """
    SELECT vessel_id, alive, count(*) AS days, min(day) AS first, max(day) AS last FROM (
        SELECT *, row_number() OVER (PARTITION BY vessel_id ORDER BY day)
                - row_number() OVER (PARTITION BY vessel_id, alive ORDER BY day) AS spell
        FROM store.under_way WHERE hours >= 2
    ) GROUP BY vessel_id, alive, spell ORDER BY vessel_id, first"""


def findings(con: DuckDBPyConnection) -> Iterator[Finding]:
    for (name,), spells in con.sql(_SPELLS).pl().partition_by("vessel_id", as_dict=True).items():
        if spells.height == 1:
            continue
        alive, days, first, last = (column.to_numpy() for column in spells.drop("vessel_id"))
        dead, mended = [], []
        for bit, (sensor, patience) in enumerate(_SENSORS.values()):
            live = np.flatnonzero(alive >> bit & 1)
            if not len(live):
                continue
            if days[live[-1] + 1 :].sum() >= patience:
                dead.append(
                    f"The {sensor} has read nothing or zero, or has stuck, under way after "
                    f"{last[live[-1]]}."
                )
            lost = np.diff(np.cumsum(days)[live]) - days[live[1:]]
            lost[(last[-1] - first[live[1:]]).astype(int) > _LOOK_BACK_DAYS] = 0
            if lost.max(initial=0) >= max(patience, _OUTAGE_DAYS):
                worst = lost.argmax()
                mended.append(
                    f"The {sensor} read nothing or zero, or stuck, on {lost[worst]} days under way "
                    f"from {first[live[worst] + 1]} to {last[live[worst + 1] - 1]}."
                )
        message = " ".join(dead + mended)
        if dead:
            yield Finding(name, "dead_sensor", "high", message, _REPAIR, len(dead))
        elif mended:
            yield Finding(name, "dead_sensor", "medium", message, _MENDED, len(mended))
