"""Which column is which channel: as fleet.toml says, else by the headers, never by a guess."""

from collections import defaultdict
from dataclasses import replace
from difflib import get_close_matches

import polars as pl

from ingest.channels import AXES, CHANNELS
from ingest.config.log_options import Column, LogOptions
from ingest.logs.columns.rivals import SUMMED, choose, is_one_of_two, one_shaft_lines
from ingest.logs.columns.sources import AS_RECOGNISED, Mapping, Source, line_of, listed, source_of
from ingest.logs.findings import Findings, column_line, shown
from ingest.logs.headers.hints import hint
from ingest.logs.headers.meanings import recognise, stated_scale, stated_unit
from ingest.logs.headers.rules import VAGUE, Meaning
from ingest.logs.headers.words import FOREIGN, meanings, spellings
from ingest.logs.headers.zones import without_zone
from ingest.logs.tables.table import PANDAS_INDEX, Table, header_key

_STRUCTURAL = ("vessel_id", "tag", "value", "unit", "lat_hemisphere", "lon_hemisphere")
_CONFIGURED = 100
# A channel, and those that say the same in other terms and are read only without it.
_STAND_INS = {
    ("draught_fore_m", "draught_aft_m"): ("draught_mean_m",),
    ("current_east_ms", "current_north_ms"): ("current_speed_ms", "current_dir_deg"),
    ("wind_true_dir_deg",): ("wind_true_angle_deg",),
}
_DATE_AND_TIME = r"^\s*\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[ T]+\d\d?:\d\d|^1\d{9}(\d{3})?(\.\d+)?$"


def map_columns(
    table: Table, options: LogOptions, propellers: int | None, findings: Findings
) -> Mapping:
    mapping: Mapping = {}
    for channel, column in options.columns.items():
        if column.places and not column.ignore and channel not in _STRUCTURAL[:4]:
            mapping |= _configured(table, channel, column, findings)
    for channel in mapping.keys() & SUMMED:
        _warn_of_one_shaft(table, channel, mapping[channel], propellers, findings)
    taken = {source.index for sources in mapping.values() for source in sources}
    candidates: dict[str, list[Source]] = defaultdict(list)
    for index in sorted(table.columns.keys() - taken):
        meaning = table.meanings[index]
        if not meaning or meaning.channel in _STRUCTURAL or meaning.channel in mapping:
            continue
        column = options.columns.get(meaning.channel, AS_RECOGNISED)
        if not column.ignore:
            # A unit that was given with another header's name says nothing about this column.
            column = AS_RECOGNISED if column.places else column
            candidates[meaning.channel].append(source_of(table, index, meaning, column))
    present = candidates.keys() | mapping.keys()
    for whole, stand_ins in _STAND_INS.items():
        for channel in stand_ins if present >= set(whole) else ():
            candidates.pop(channel, None)
            mapping.pop(channel, None)
    if "draught_mean_m" not in candidates.keys() | mapping.keys():
        candidates.pop("trim_m", None)
        mapping.pop("trim_m", None)
    if len(present & set(AXES)) == 1:
        _offer_the_other_axis(table, candidates, options, findings)
    for channel, sources in candidates.items():
        if chosen := choose(table, channel, sources, propellers, findings):
            mapping[channel] = chosen
    if not present & {"time_utc", "date"}:
        mapping |= _times_by_their_cells(table, findings)
    return mapping


def _configured(table: Table, channel: str, column: Column, findings: Findings) -> Mapping:
    sources = []
    for place in column.places:
        found = table.find(place)
        if not found:
            _report_absent(table, channel, column, place, findings)
            return {}
        if not all(table.columns[i].equals(table.columns[found[0]]) for i in found[1:]):
            lines = [column_line(channel, [i + 1], column.unit, column.scale) for i in found[:4]]
            lines = lines if len(column.places) == 1 else [f"{channel} = {{ column = [...] }}"]
            findings.refuse(
                f"{len(found)} columns are named {shown(place)}. To choose by number,",
                lines[0],
                *(f"# or: {line}" for line in lines[1:]),
            )
        header, unit_cell = table.headers[found[0]], table.units[found[0]]
        meaning = recognise(header, unit_cell) or Meaning(channel, _CONFIGURED)
        known = meaning.channel == channel and meaning.unit in CHANNELS[channel].units
        meaning = replace(
            meaning,
            channel=channel,
            rank=_CONFIGURED,
            unit=meaning.unit if known else stated_unit(header, unit_cell, channel),
            scale=stated_scale(header, unit_cell, channel),
        )
        sources.append(source_of(table, found[0], meaning, column))
    return {channel: tuple(sources)}


def _report_absent(
    table: Table, channel: str, column: Column, place: str | int, findings: Findings
) -> None:
    """A misspelt name is refused. A column that this export simply lacks is not."""
    where = shown(place) if isinstance(place, str) else f"column {place}"
    cause = f"fleet.toml takes {channel} from {where}, but there is no such column."
    keys = {
        header_key(header): header
        for header in table.headers
        if header not in column.names and ((m := recognise(header)) is None or m.channel == channel)
    }
    close = get_close_matches(header_key(str(place)), keys, n=1, cutoff=0.85)
    if close and column.names and not table.was_long:
        names = [keys[close[0]] if other == place else other for other in column.names]
        findings.refuse(
            f"{cause} If {shown(keys[close[0]])} is meant,",
            column_line(channel, names, column.unit, column.scale),
        )
    else:
        findings.warn("column_absent", cause)


def _warn_of_one_shaft(
    table: Table,
    channel: str,
    mapped: tuple[Source, ...],
    propellers: int | None,
    findings: Findings,
) -> None:
    """fleet.toml is believed, but half a ship's power does not pass in silence."""
    source, shaft = mapped[0], mapped[0].meaning.shaft
    if len(mapped) > 1 or source.set_scale or not is_one_of_two(shaft, propellers):
        return
    words = set(spellings(source.header))
    others = [
        source_of(table, index, meaning)
        for index, meaning in enumerate(table.meanings)
        if meaning and meaning.channel == channel and meaning.shaft not in (None, "total", shaft)
    ]
    cause = f"{source.name} is one shaft of two, but fleet.toml takes it as the whole."
    if others:
        twin = min(others, key=lambda other: len(words ^ set(spellings(other.header))))
        line = line_of(channel, [source, twin])
        findings.warn("shaft_missing", f"{cause} For both, in place of that line,", line)
    else:
        cause += " If both work alike (else, if it is the total),"
        findings.warn("shaft_missing", cause, *one_shaft_lines(channel, source))


def _offer_the_other_axis(
    table: Table, candidates: dict[str, list[Source]], options: LogOptions, findings: Findings
) -> None:
    """Half a position is none. Two columns with one name may be both halves."""
    if all(axis in options.columns or axis in candidates for axis in AXES):
        return
    found = [source for axis in AXES for source in candidates.pop(axis, [])]
    if len(found) != 2:
        cause = "The log has only half of a position, and is read without. To name both columns,"
        findings.warn("position_left_out", cause, *(column_line(axis, ["..."]) for axis in AXES))
        return
    after = [(*table.meanings, None)[source.index + 1] for source in found]
    findings.warn(
        "position_left_out",
        f"The position is left out: {listed(found)} name the same half of it. "
        "If the first is the latitude and the second the longitude,",
        *(line_of(axis, [source]) for axis, source in zip(AXES, found, strict=True)),
        sure=[m.channel if m else None for m in after] == ["lat_hemisphere", "lon_hemisphere"],
    )


def _times_by_their_cells(table: Table, findings: Findings) -> Mapping:
    """Where no header names the time: a column of times, unless it is an ETA or the like."""
    sources = []
    for index, cells in table.columns.items():
        header, zone = without_zone(table.headers[index])
        words = set() if header == PANDAS_INDEX else meanings(spellings(header))
        sample = cells.drop_nulls().head(5).cast(pl.String)
        # Ten digits are seconds only under a header that speaks of time.
        counts = hint(header) != "time_utc" and not sample.str.contains(":").any()
        if not words & FOREIGN and not counts and sample.str.contains(_DATE_AND_TIME).any():
            zone = zone or ("UTC" if "utc" in words else "local" if "local" in words else None)
            sources.append(source_of(table, index, Meaning("time_utc", VAGUE, zone=zone)))
    chosen = choose(table, "time_utc", sources, None, findings) if sources else ()
    if chosen and hint(chosen[0].header):
        findings.assume("column_assumed", f"{chosen[0].name} is taken as the time.")
    return {"time_utc": chosen} if chosen else {}
