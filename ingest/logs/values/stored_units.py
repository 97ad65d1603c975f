"""Every channel but the position: in time order, in its stored unit, with its parts combined."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ingest.channels import ANGLES, FUEL_VOLUMES, MEASURED
from ingest.config.log_options import LogOptions
from ingest.logs.columns.long_tables import paired
from ingest.logs.columns.sources import Mapping, Source
from ingest.logs.findings import Findings
from ingest.logs.series import median
from ingest.logs.values import fuel_meters
from ingest.logs.values.combining import combine_shafts
from ingest.logs.values.dead_meters import dead_meters
from ingest.logs.values.sentinels import within_range, without_sentinels
from rawaves_core.ship import Ship

_FUEL = "fuel_kg_h"


def stored_values(
    time_us: NDArray,
    columns: dict[str, list[NDArray]],
    mapping: Mapping,
    options: LogOptions,
    ship: Ship | None,
    findings: Findings,
    *,
    was_long: bool,
) -> dict[str, NDArray]:
    """`columns` are sorted numbers as written. `mapping` is given the units that values show."""
    missing = [number for number in options.missing_values if not isinstance(number, str)]
    parts = {}
    for channel, written in columns.items():
        sources, converted = [], []
        for source, column in zip(mapping[channel], written, strict=True):
            values = without_sentinels(channel, column, missing, findings)
            values = values if source.scale == 1 else values * source.scale
            if channel == _FUEL:
                source = fuel_meters.with_kind(source, values)
                values = fuel_meters.per_hour(source, time_us, values, findings)
            elif channel == "sea_temp_c":
                source = _with_temperature_unit(source, values)
            sources.append(source)
            converted.append(_in_stored_unit(channel, source, values, options, ship, findings))
        mapping[channel] = tuple(sources)
        parts[channel] = paired(time_us, converted) if was_long else converted
    propellers, meters = ship.propellers if ship else None, dict(parts)
    if _FUEL in parts:
        meters[_FUEL] = fuel_meters.by_engine(mapping[_FUEL], parts[_FUEL])
        parts[_FUEL] = [fuel_meters.total_flow(mapping[_FUEL], parts[_FUEL])]
    for channel, dead in dead_meters(meters, mapping, propellers, findings).items():
        parts[channel] = [findings.remove(channel, parts[channel][0], dead), *parts[channel][1:]]
    return combine_shafts(parts, propellers, findings)


def _with_temperature_unit(source: Source, values: NDArray) -> Source:
    """No sea is 271 °C, or 45 °C. Plain "water" at 80 may be the engine's, though."""
    typical = median(values) if source.unit_from == "assumed" else np.nan
    unit = (
        "K" if 270 < typical < 313 else "F" if 40 < typical < 100 and not source.is_vague else None
    )
    return replace(source, unit=unit, unit_from="values") if unit else source


def _in_stored_unit(
    channel: str,
    source: Source,
    values: NDArray,
    options: LogOptions,
    ship: Ship | None,
    findings: Findings,
) -> NDArray:
    known, unit = MEASURED[channel], source.unit or ""
    factor = known.units[unit]
    if source.meaning.scale and not source.set_scale:
        cause = f"{source.name} is multiplied by {source.scale:g}, for the figure in its header."
        findings.assume("scale_from_header", cause)
    if unit == "bft":
        # The WMO's equivalent speeds at 10 m: v = 0.836 B^(3/2) m/s.
        return 0.836 * findings.remove(channel, values, (values < 0) | (values > 12)) ** 1.5
    if unit in FUEL_VOLUMES:
        factor *= fuel_meters.density_kg_l(source, options.fuel_density_kg_l, findings)
    elif unit == "%MCR" and ship and ship.mcr_kw:
        engines = 1 if source.meaning.shaft in (None, "total") else ship.propellers
        factor = ship.mcr_kw / 100 / engines
    elif unit == "%MCR":
        cause = f"{source.name} is in per cent of MCR, and is left out until the class has mcr_kw."
        findings.warn("power_left_out", cause)
    values = values if factor == 1 else values * factor
    if channel in ANGLES:
        values = within_range(channel, values, (source,), findings)
    if unit in known.offsets:
        values = values + known.offsets[unit]
    return np.where(values > 180, values - 360, values) if channel == "rudder_deg" else values
