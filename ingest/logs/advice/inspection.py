"""How a log is understood, as plain values for `rawaves inspect`. Nothing is stored."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ingest.channels import CHANNELS, MEASURED
from ingest.errors import InputError
from ingest.filters import FilterSettings, reject
from ingest.logs.advice.drafting import guess_vessel, vessel_block
from ingest.logs.advice.oddities import frozen_stretches, gaps
from ingest.logs.reading import blocks_of, refusal, skipped_rows
from ingest.logs.rows import Rows
from ingest.logs.series import HOUR_US, wrapped
from ingest.logs.shares import Share, rows_of, shares_in
from ingest.logs.tables.table import Table
from ingest.track import prepare

if TYPE_CHECKING:
    from ingest.config import Fleet

_LISTED = 5
_CLOCK_HINT = " A clock put forward would look so: is this ship's time?"


def inspect_log(
    path: Path, name: str, fleet: "Fleet | None", most: int | None = None
) -> dict[str, Any]:
    """One entry in "logs" for each table and vessel. `usable` is whether a run would load it.

    Past `most` entries, ships that are not of the fleet are only counted, in "passed_over".
    """
    logs: list[dict[str, Any]] = []
    passed_over = 0
    for table, shares in shares_in(path, name, fleet):
        if table.unread and not table.part:
            raise InputError(f"{table.name}: {table.unread}")
        for share in sorted(shares, key=lambda s: not s.in_fleet) or [Share(table, None, False)]:
            if most is not None and len(logs) >= most and share.label and not share.in_fleet:
                passed_over += 1
            else:
                logs.append(_describe(table, share, name, fleet))
    real = [log for log in logs if log["is_log"]]
    usable = bool(real) and not any(log["problems"] for log in real)
    report = {"file": name, "kind": "log", "usable": usable, "logs": real or logs}
    return report | {"passed_over": passed_over}


def _describe(table: Table, share: Share, name: str, fleet: "Fleet | None") -> dict[str, Any]:
    rows = rows_of(share, fleet)
    vessel_id = share.label or guess_vessel(name)
    findings, time_us = rows.findings, rows.time_us
    blocks = blocks_of(vessel_id, rows)
    n_skipped, skipped = skipped_rows([table.bad_lines, rows.table.bad_lines, findings.bad_lines])
    frozen = _frozen(rows)
    warnings = [skipped] * bool(n_skipped) + [
        advice.text(vessel_id) for advice in findings.warnings
    ]
    warnings += [
        *findings.notes,
        *map(_frozen_text, frozen[:_LISTED]),
        *_gaps(time_us),
        *_verdicts(blocks, fleet.filters if fleet else FilterSettings.model_validate({})),
    ]
    if len(frozen) > _LISTED:
        warnings.append(f"{len(frozen) - _LISTED} more frozen stretches.")
    class_id = fleet.vessels[vessel_id].class_id if fleet and share.in_fleet else "CLASS"
    stray = fleet is not None and not share.in_fleet and name.startswith("telemetry/")
    warnings += ["These rows belong to no vessel in fleet.toml, so a run skips them."] * stray
    claim = name if stray and share.label is None else None
    return {
        "table": table.name,
        "format": table.form + ", long" * rows.table.was_long,
        "is_log": findings.is_log,
        "vessel": vessel_id,
        "in_fleet": share.in_fleet,
        "rows_read": len(share.table.lines) + sum(map(len, table.bad_lines.values())),
        "rows_skipped": n_skipped,
        "blocks": blocks.height,
        "start": _instant(time_us[0]) if len(time_us) else None,
        "end": _instant(time_us[-1]) if len(time_us) else None,
        "step_s": _step_s(time_us),
        "area": _area(rows.values),
        "columns": _columns(rows, share),
        "ignored": _ignored(rows, share),
        "frozen": frozen,
        "problems": [refusal(rows, vessel_id)] if findings.refusals else [],
        "warnings": warnings,
        "assumptions": [
            {"code": code, "detail": advice.text(vessel_id)}
            for code, advice in findings.assumptions
            if advice not in findings.warnings
        ],
        "fleet_toml": vessel_block(vessel_id, class_id, [rows], claim=claim),
    }


def _instant(time_us: int) -> str:
    return f"{np.datetime64(int(time_us), 'us').astype('datetime64[s]')}Z"


def _step_s(time_us: NDArray) -> float | None:
    steps = np.diff(np.unique(time_us))
    return float(np.median(steps)) / 1e6 if len(steps) else None


def _area(values: dict[str, NDArray]) -> dict[str, float] | None:
    """The box around the fixes. West lies east of east if it spans the date line."""
    if "lat_deg" not in values or np.isnan(values["lat_deg"] + values["lon_deg"]).all():
        return None
    lon = np.unique(values["lon_deg"][np.isfinite(values["lon_deg"])])
    widest = int(np.argmax(np.diff(lon, append=lon[0] + 360)))
    west, east = wrapped("lon_deg", lon[[(widest + 1) % len(lon), widest]])
    south, north = np.nanmin(values["lat_deg"]), np.nanmax(values["lat_deg"])
    box = {"south": south, "north": north, "west": west, "east": east}
    return {side: round(float(degrees), 4) for side, degrees in box.items()}


def _columns(rows: Rows, share: Share) -> list[dict[str, Any]]:
    """Each column that is read. The range is that of its channel, in the stored unit."""
    columns = []
    if share.vessel_column is not None:
        columns.append(_column(share.table.headers[share.vessel_column], "vessel_id"))
    for channel in CHANNELS:
        for source in rows.mapping.get(channel, ()):
            column = _column(source.header, channel)
            if channel == "time_utc":
                column["unit"] = rows.time_form
            if channel in MEASURED:
                column |= {"unit": source.unit, "unit_from": source.unit_from}
                column["removed"] = rows.findings.removed.get(channel, 0)
            if channel in ("lat_deg", "lon_deg") and source.unit == "deg" != (
                rows.position_form or "deg"
            ):
                column |= {"unit": rows.position_form, "unit_from": "values"}
            column["scale"] = source.scale
            column["left_out"] = channel in rows.findings.left_out
            values = _stored(channel, rows.values)
            if np.isfinite(values).any():
                column["min"] = round(float(np.nanmin(values)), 4)
                column["max"] = round(float(np.nanmax(values)), 4)
            columns.append(column)
    return columns


def _stored(channel: str, values: dict[str, NDArray]) -> NDArray:
    """A channel's values, worked back from what is stored in its place if need be."""
    fore, aft = (values.get(f"draught_{end}_m", np.nan) for end in ("fore", "aft"))
    east, north = (values.get(f"current_{axis}_ms", np.nan) for axis in ("east", "north"))
    match channel:
        case "draught_mean_m":
            return np.atleast_1d((fore + aft) / 2)
        case "trim_m":
            return np.atleast_1d(aft - fore)
        case "current_speed_ms":
            return np.atleast_1d(np.hypot(east, north))
        case "current_dir_deg":
            return np.atleast_1d(np.degrees(np.arctan2(east, north)) % 360)
        case "wind_true_angle_deg":
            channel = "wind_true_dir_deg"
    return values.get(channel, np.array([]))


def _column(header: str, channel: str) -> dict[str, Any]:
    unknown = dict.fromkeys(("unit", "unit_from", "min", "max"))
    return {"header": header, "channel": channel, **unknown, "removed": 0} | {
        "scale": 1.0,
        "left_out": False,
    }


def _ignored(rows: Rows, share: Share) -> list[str]:
    used = {source.index for sources in rows.mapping.values() for source in sources}
    if not rows.table.was_long and share.vessel_column is not None:
        used.add(share.vessel_column)
    if rows.position_form:
        used |= {i for i, m in enumerate(rows.table.meanings) if m and "hemisphere" in m.channel}
    return [header for i, header in enumerate(rows.table.headers) if header and i not in used]


def _frozen(rows: Rows) -> list[dict[str, Any]]:
    time_us = rows.time_us
    stretches = (
        frozen_stretches(time_us, rows.values) if rows.values.keys() & {"stw_kt", "sog_kt"} else []
    )
    frozen = [
        {
            "what": stretch.what,
            "start": _instant(time_us[stretch.first]),
            "end": _instant(time_us[stretch.last]),
            "hours": round(float(time_us[stretch.last] - time_us[stretch.first]) / HOUR_US, 2),
            "rows": stretch.last - stretch.first + 1,
        }
        for stretch in stretches
    ]
    return sorted(frozen, key=lambda stretch: -stretch["hours"])


def _frozen_text(stretch: dict[str, Any]) -> str:
    what = {"logger": "The whole logger", "position": "The position"}.get(
        stretch["what"], stretch["what"]
    )
    return (
        f"{what} is frozen for {_duration(stretch['hours'])}, from {stretch['start']} to "
        f"{stretch['end']} ({stretch['rows']:,} rows)."
    )


def _duration(hours: float) -> str:
    whole, minutes = divmod(round(hours * 60), 60)
    return f"{whole} h {minutes} min" if whole else f"{minutes} min"


def _gaps(time_us: NDArray) -> list[str]:
    rows = gaps(time_us)
    notes = []
    for row in rows[:_LISTED]:
        hours = (time_us[row + 1] - time_us[row]) / HOUR_US
        excess_h = hours - (_step_s(time_us) or 0) / 3600
        hint = _CLOCK_HINT if abs(excess_h - 1) < 0.02 else ""
        notes.append(f"No rows for {_duration(hours)} after {_instant(time_us[row])}.{hint}")
    return notes + [f"{len(rows) - _LISTED} more gaps."] * (len(rows) > _LISTED)


def _verdicts(blocks: pl.DataFrame, settings: FilterSettings) -> list[str]:
    """What a run would repair, or reject for a sensor's fault, in these blocks seen alone."""
    if blocks.is_empty():
        return []
    judged = reject(prepare(blocks), settings)
    repairs = judged["position_repair"].drop_nulls().value_counts(sort=True).rows()
    notes = [f"Blocks with a repaired position: {count:,} ({repair})." for repair, count in repairs]
    for reason in ["position"] * bool(blocks["lat_deg"].count()) + ["frozen", "offset"]:
        if count := judged["reject_reasons"].list.contains(reason).sum():
            notes.append(f"Blocks that the filter `{reason}` rejects: {count:,}.")
    return notes
