"""Which column is which channel: as fleet.toml says, else by the headers, never by a guess."""

from collections import defaultdict
from dataclasses import dataclass, replace
from difflib import get_close_matches

import polars as pl

from ingest.channels import CHANNELS, MEASURED, PER_SHAFT
from ingest.config.log_options import Column, LogOptions
from ingest.logs.headers.meanings import PARTLY_KNOWN, VAGUE, Meaning, recognise, stated_unit
from ingest.logs.remarks import Findings, column_line, shown
from ingest.logs.tables.numbers import has_values
from ingest.logs.tables.table import PANDAS_INDEX, Table, header_key

_STRUCTURAL = ("vessel_id", "tag", "value", "unit", "lat_hemisphere", "lon_hemisphere")
_CONFIGURED = 100
_UNSET = Column()


@dataclass(frozen=True)
class Source:
    """A column that feeds a channel. `unit_from` is "fleet.toml", "file" or "assumed"."""

    index: int
    header: str
    meaning: Meaning
    unit: str | None
    unit_from: str

    @property
    def is_vague(self) -> bool:
        return self.meaning.rank == VAGUE


# Channel -> its column, or its column for each shaft.
Mapping = dict[str, tuple[Source, ...]]


def line_for(mapping: Mapping, channel: str, unit: str | None = None) -> str:
    return column_line(channel, [source.header for source in mapping[channel]], unit)


def names_of(mapping: Mapping, channel: str) -> str:
    return " and ".join(shown(source.header) for source in mapping[channel])


def map_columns(
    table: Table, options: LogOptions, propellers: int | None, findings: Findings
) -> Mapping:
    mapping: Mapping = {}
    for channel, column in options.columns.items():
        if column.names and not column.ignore and channel not in _STRUCTURAL[:4]:
            mapping |= _configured(table, channel, column, findings)
    taken = {source.index for sources in mapping.values() for source in sources}
    candidates = defaultdict(list)
    for index in table.columns.keys() - taken:
        meaning = table.meanings[index]
        if meaning and meaning.channel in CHANNELS and meaning.channel not in _STRUCTURAL:
            candidates[meaning.channel].append((index, meaning))
    for channel, found in candidates.items():
        column = options.columns.get(channel, _UNSET)
        if channel in mapping or column.ignore:
            continue
        # A unit that was given with another header's name says nothing about this column.
        unit = None if column.names else column.unit
        sources = [_source(table, index, meaning, unit) for index, meaning in sorted(found)]
        if chosen := _choose(table, channel, sources, propellers, findings):
            mapping[channel] = chosen
    if {"draught_fore_m", "draught_aft_m"} <= mapping.keys():
        mapping.pop("draught_mean_m", None)
    if "draught_mean_m" not in mapping:
        mapping.pop("trim_m", None)
    if not mapping.keys() & {"time_utc", "date"} and (times := _index_of_times(table)) is not None:
        mapping["time_utc"] = (_source(table, times, Meaning("time_utc", VAGUE), None),)
    return mapping


def _source(table: Table, index: int, meaning: Meaning, configured_unit: str | None) -> Source:
    origin = "fleet.toml" if configured_unit else "file" if meaning.unit else "assumed"
    default = MEASURED[meaning.channel].unit if meaning.channel in MEASURED else None
    unit = configured_unit or meaning.unit or default
    return Source(index, table.headers[index], meaning, unit, origin)


def _configured(table: Table, channel: str, column: Column, findings: Findings) -> Mapping:
    sources = []
    for name in column.names:
        found = table.find(name)
        if not found:
            _report_absent(table, channel, column, name, findings)
            return {}
        if not all(table.columns[i].equals(table.columns[found[0]]) for i in found[1:]):
            findings.refuse(f"{len(found)} columns are named {shown(name)}. Rename all but one.")
        header, unit_cell = table.headers[found[0]], table.units[found[0]]
        meaning = recognise(header, unit_cell) or Meaning(channel, _CONFIGURED)
        unit = stated_unit(header, unit_cell, channel)
        meaning = replace(meaning, channel=channel, rank=_CONFIGURED, unit=unit)
        sources.append(_source(table, found[0], meaning, column.unit))
    return {channel: tuple(sources)}


def _report_absent(
    table: Table, channel: str, column: Column, name: str, findings: Findings
) -> None:
    """A misspelt name is refused. A column that this export simply lacks is not."""
    cause = f"fleet.toml takes {channel} from {shown(name)}, but there is no such column."
    keys = {
        header_key(header): header
        for header in table.headers
        if header not in column.names and ((m := recognise(header)) is None or m.channel == channel)
    }
    close = get_close_matches(header_key(name), keys, n=1, cutoff=0.85)
    if close and not table.was_long:
        names = [keys[close[0]] if other == name else other for other in column.names]
        findings.refuse(
            f"{cause} If {shown(keys[close[0]])} is meant,",
            column_line(channel, names, column.unit),
        )
    else:
        findings.warn("column_absent", cause)


def _choose(
    table: Table, channel: str, sources: list[Source], propellers: int | None, findings: Findings
) -> tuple[Source, ...]:
    label = CHANNELS[channel].label
    if channel in MEASURED:
        strange = [source for source in sources if source.unit not in CHANNELS[channel].units]
        sources = [source for source in sources if source not in strange]
        if strange and not sources:
            findings.warn(
                "unit_unknown",
                f"{shown(strange[0].header)} is left out: {shown(strange[0].unit)} is not a unit "
                f"of {label} ({', '.join(CHANNELS[channel].units)}). To read it, with its unit,",
                column_line(channel, [strange[0].header], CHANNELS[channel].unit),
            )
            return ()
    if len(sources) > 1:
        alive = [source for source in sources if has_values(table.columns[source.index])]
        sides = [s for s in sources if s.meaning.shaft in ("port", "starboard") or propellers == 2]
        # A dead column gives way to a live one, but a dead shaft is still a shaft.
        sources = [s for s in sources if s in alive or (s in sides and s.meaning.shaft)] or sources[
            :1
        ]
    best = max(source.meaning.rank for source in sources)
    sources = [source for source in sources if source.meaning.rank == best]
    if channel in PER_SHAFT:
        chosen = _per_shaft(table, channel, sources, propellers, findings)
    else:
        chosen = (_only(table, channel, sources, findings),)
    if chosen and (best == PARTLY_KNOWN or (best == VAGUE and channel in ("sog_kt", "power_kw"))):
        names = " and ".join(shown(source.header) for source in chosen)
        findings.assume("column_assumed", f"{names} is taken as {label}.")
    return chosen


def _per_shaft(
    table: Table, channel: str, sources: list[Source], propellers: int | None, findings: Findings
) -> tuple[Source, ...]:
    """A total if there is one, else every shaft. One shaft of two is not read as the whole."""
    shafts = defaultdict(list)
    for source in sources:
        shafts[source.meaning.shaft].append(source)
    if None in shafts and len(shafts) == 2 and "total" not in shafts:
        # "Power" beside "Power 2" may be the total or the first shaft.
        return (_only(table, channel, sources, findings),)
    for whole in ("total", None):
        if whole in shafts:
            return (_only(table, channel, shafts[whole], findings),)
    parts = tuple(_only(table, channel, shafts[key], findings) for key in sorted(shafts, key=str))
    one_of_two = propellers == 2 or parts[0].meaning.shaft in ("port", "starboard")
    if len(parts) == 1 and one_of_two and channel in ("power_kw", "torque_knm"):
        findings.warn(
            "shaft_missing",
            f"{shown(parts[0].header)} is left out: it is one shaft of two. If it is the total,",
            column_line(channel, [parts[0].header]),
        )
        return ()
    return parts


def _only(table: Table, channel: str, sources: list[Source], findings: Findings) -> Source:
    """The one column among equals. Columns that differ are for the user to choose from."""
    first = sources[0]
    others = [
        source
        for source in sources[1:]
        if source.unit != first.unit
        or not table.columns[source.index].equals(table.columns[first.index])
    ]
    if not others or (channel in ("draught_mean_m", "trim_m") and _has_both_draughts(table)):
        return first
    if all(source.header == first.header for source in others):
        findings.refuse(f"several columns are named {shown(first.header)}. Rename all but one.")
    else:
        names = " and ".join(shown(source.header) for source in (first, *others))
        findings.refuse(
            f"{names} could each be the {CHANNELS[channel].label}. Choose one, and",
            column_line(channel, [first.header]),
            *(f"# or: {column_line(channel, [source.header])}" for source in others),
        )
    return first


def _has_both_draughts(table: Table) -> bool:
    channels = {meaning.channel for meaning in table.meanings if meaning}
    return {"draught_fore_m", "draught_aft_m"} <= channels


def _index_of_times(table: Table) -> int | None:
    """The column, if any, that is the nameless time index that pandas writes."""
    index = table.headers.index(PANDAS_INDEX) if PANDAS_INDEX in table.headers else 0
    nameless = ("", "unnamed: 0", "index", PANDAS_INDEX)
    if index not in table.columns or header_key(table.headers[index]) not in nameless:
        return None
    cells = table.columns[index].head(5).cast(pl.String)
    return index if cells.str.contains(r"^\d{4}-\d\d-\d\d.\d\d:\d\d").any() else None
