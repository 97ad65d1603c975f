"""Of the columns whose headers name one channel, which are read. A doubt costs that channel."""

from collections import defaultdict

import numpy as np

from ingest.channels import CHANNELS, DRAUGHTS, FUEL_VOLUMES, IN_PARTS, MEASURED, SPEEDS
from ingest.logs.columns.sources import Source, line_of, listed
from ingest.logs.findings import Findings, shown
from ingest.logs.headers.rules import PARTLY_KNOWN, VAGUE
from ingest.logs.tables.numbers import has_values, parse_numbers
from ingest.logs.tables.table import Table

SUMMED = frozenset(["power_kw", "torque_knm", "fuel_kg_h"])
_SIDES = ("port", "starboard")
_COMPARABLE = frozenset([*SUMMED, *SPEEDS, *DRAUGHTS, "rpm", "sea_temp_c"])
_AGREEMENT = 0.03
_ALTERNATIVES_SHOWN = 4

# The columns that together make a channel.
Choice = tuple[Source, ...]


def choose(
    table: Table, channel: str, sources: list[Source], propellers: int | None, findings: Findings
) -> Choice:
    sources = _in_known_units(channel, sources, findings)
    if len(sources) > 1:
        sources = _plainest(table, sources, propellers)
    if not sources:
        return ()
    rank = sources[0].meaning.rank
    if channel == "fuel_kg_h":
        chosen = _fuel_meters(table, sources, findings)
    else:
        alone: list[Choice] = [(each,) for each in sources]
        choices = _by_shaft(sources) if channel in IN_PARTS else alone
        chosen = _settle(table, channel, choices, findings)
    shafts = {source.meaning.shaft for source in chosen}
    if channel in SUMMED and len(shafts) == 1 and is_one_of_two(shafts.pop(), propellers):
        findings.leave_out(
            channel,
            "shaft_missing",
            f"{listed(chosen)} is left out: it is one shaft of two. If both work alike (else, if "
            "it is the total),",
            *one_shaft_lines(channel, *chosen),
        )
        return ()
    worth_saying = channel in ("sog_kt", "power_kw", "fuel_kg_h", "tm_s", "sea_temp_c")
    if chosen and (rank == PARTLY_KNOWN or (rank == VAGUE and worth_saying)):
        findings.assume(
            "column_assumed", f"{listed(chosen)} is taken as {CHANNELS[channel].label}."
        )
    return chosen


def is_one_of_two(shaft: str | None, propellers: int | None) -> bool:
    return shaft in _SIDES or (propellers == 2 and shaft not in (None, "total"))


def one_shaft_lines(channel: str, *sources: Source) -> tuple[str, str]:
    doubled, as_it_is = (line_of(channel, sources, scale=n * sources[0].scale) for n in (2, 1))
    return doubled, f"# or: {as_it_is}"


def _in_known_units(channel: str, sources: list[Source], findings: Findings) -> list[Source]:
    known = CHANNELS[channel]
    if channel not in MEASURED:
        return sources
    usable = [source for source in sources if source.unit in known.units]
    if not usable:
        findings.leave_out(
            channel,
            "unit_unknown",
            f"{sources[0].name} is left out: {shown(sources[0].unit)} is not a unit of "
            f"{known.label} ({', '.join(list(known.units)[:8])}). To read it, with its unit,",
            line_of(channel, sources[:1], known.unit),
        )
    return usable


def _plainest(table: Table, sources: list[Source], propellers: int | None) -> list[Source]:
    """A dead column gives way to a live one, but a dead shaft is still a shaft."""
    alive = [source for source in sources if has_values(table.columns[source.index])]
    turning = {source.meaning.shaft for source in alive}
    kept = [
        source
        for source in sources
        if source in alive
        or (is_one_of_two(source.meaning.shaft, propellers) and source.meaning.shaft not in turning)
    ] or sources[:1]
    best = max(source.meaning.rank for source in kept)
    return [source for source in kept if source.meaning.rank == best]


def _by_shaft(sources: list[Source]) -> list[Choice]:
    """A total if there is one, else every shaft: first with first, and second with second."""
    shafts = defaultdict(list)
    for source in sources:
        shafts[source.meaning.shaft].append(source)
    if None in shafts and len(shafts) == 2 and "total" not in shafts:
        # "Power" beside "Power 2" may be the total or the first shaft.
        first, second = shafts.values()
        return [*((source,) for source in shafts[None]), (first[0], second[0])]
    for whole in ("total", None):
        if whole in shafts:
            return [(source,) for source in shafts[whole]]
    groups = [shafts[key] for key in sorted(shafts, key=str)]
    count = max(map(len, groups))
    return [tuple(group[min(n, len(group) - 1)] for group in groups) for n in range(count)]


def _fuel_meters(table: Table, sources: list[Source], findings: Findings) -> Choice:
    """Every grade of every main engine, with its return line. A total stands for its parts."""
    sources = (
        [source for source in sources if source.unit not in FUEL_VOLUMES]
        if _by_both(sources)
        else sources
    )
    shafts = {source.meaning.shaft for source in sources}
    if all(source.meaning.is_return for source in sources):
        return ()
    if sources[0].meaning.rank <= VAGUE and (len(shafts) > 1 or "total" in shafts):
        choices = [
            tuple(s for s in sources if s.meaning.shaft == shaft)
            for shaft in sorted(shafts, key=str)
        ]
        choices += [tuple(sources)] * (len(shafts) > 1 and not shafts & {None, "total"})
        cause = (
            f"Fuel is left out: {listed(sources)} may count the generators' or the boiler's. "
            "To name the main engines' meters,"
        )
        _ask("fuel_kg_h", cause, choices, findings)
        return ()
    grades = {source.meaning.grade for source in sources}
    # "FO" is all fuel beside "HFO", and heavy fuel beside "MGO".
    if None in grades or {"fo", "hfo"} <= grades:
        whole = None if None in grades else "fo"
        sources = [source for source in sources if source.meaning.grade == whole]
    meters = defaultdict(list)
    for source in sources:
        meters[source.meaning.grade, source.meaning.is_return].append(source)
    each = [_by_shaft(group) for group in meters.values()]
    count = max(map(len, each))
    choices = [sum((ways[min(n, len(ways) - 1)] for ways in each), ()) for n in range(count)]
    return _settle(table, "fuel_kg_h", choices, findings)


def _by_both(sources: list[Source]) -> bool:
    """Whether every meter that gives a volume also gives a mass."""

    def meters(by_volume: bool) -> set[tuple]:
        chosen = (s.meaning for s in sources if (s.unit in FUEL_VOLUMES) == by_volume)
        return {(m.shaft, m.grade, m.is_return) for m in chosen}

    return meters(by_volume=True) <= meters(by_volume=False)


def _settle(table: Table, channel: str, choices: list[Choice], findings: Findings) -> Choice:
    """The one choice among equals. Those that differ are for the user to choose from."""
    first = choices[0]
    others = [choice for choice in choices[1:] if not _same(table, first, choice)]
    if not others:
        return first
    names = ", or ".join(map(listed, [first, *others][:_ALTERNATIVES_SHOWN]))
    cause = f"{names} could each be the {CHANNELS[channel].label}"
    if channel in _COMPARABLE and all(_agree(table, first, other) for other in others):
        cause += f". They agree within {_AGREEMENT:.0%}, and the first is read. To settle it,"
        findings.warn("column_assumed", cause, line_of(channel, first), sure=True)
        return first
    _ask(channel, f"{cause}, so none is read. Choose one, and", [first, *others], findings)
    return ()


def _ask(channel: str, cause: str, choices: list[Choice], findings: Findings) -> None:
    first, *others = (line_of(channel, choice) for choice in choices[:_ALTERNATIVES_SHOWN])
    findings.leave_out(channel, "column_left_out", cause, first, *(f"# or: {o}" for o in others))


def _same(table: Table, first: Choice, other: Choice) -> bool:
    return len(first) == len(other) and all(
        a.unit == b.unit and table.columns[a.index].equals(table.columns[b.index])
        for a, b in zip(first, other, strict=True)
    )


def _agree(table: Table, first: Choice, other: Choice) -> bool:
    """Whether nine rows in ten lie within `_AGREEMENT` of each other."""
    if len(first) != len(other) or len({(s.unit, s.scale) for s in first + other}) > 1:
        return False
    a, b = (
        sum(parse_numbers(table.columns[s.index], None, False).values for s in choice)
        for choice in (first, other)
    )
    size = np.fmax(np.abs(a), np.abs(b))
    telling = size > 0.1 * np.fmax.reduce(size, initial=0)
    return bool(telling.any() and np.mean((np.abs(a - b) <= _AGREEMENT * size)[telling]) >= 0.9)
