"""Columns that no rule names, offered for a channel that the log lacks."""

import numpy as np
from numpy.typing import NDArray

from ingest.channels import MEASURED
from ingest.config.log_options import LogOptions
from ingest.logs.checks.directions import along_legs
from ingest.logs.checks.evidence import Evidence
from ingest.logs.columns.sources import Source, line_of, source_of
from ingest.logs.headers.hints import hint
from ingest.logs.headers.meanings import stated_scale, stated_unit
from ingest.logs.headers.rules import VAGUE, Meaning
from ingest.logs.series import median, quartiles, turn_deg
from ingest.logs.tables.numbers import has_values, parse_numbers

_OFFERED = ("power_kw", "torque_knm", "rpm", "fuel_kg_h", "cog_deg")
_MOST = 3


def offer_columns(evidence: Evidence, options: LogOptions) -> None:
    table, mapping = evidence.table, evidence.mapping
    settled = mapping.keys() | options.columns.keys() | evidence.findings.left_out.keys()
    taken = {source.index for sources in mapping.values() for source in sources}
    hinted: dict[str, list[Source]] = {}
    for index in sorted(table.columns.keys() - taken):
        header, unit_cell = table.headers[index], table.units[index]
        channel = None if table.meanings[index] else hint(header, unit_cell)
        if channel in _OFFERED and channel not in settled and has_values(table.columns[index]):
            unit, scale = (
                stated_unit(header, unit_cell, channel),
                stated_scale(header, unit_cell, channel),
            )
            meaning = Meaning(channel, VAGUE, unit, scale=scale)
            hinted.setdefault(channel, []).append(source_of(table, index, meaning))
    for channel, sources in hinted.items():
        proven = [source for source in sources if _is_borne_out(evidence, channel, source)]
        if proven or channel != "cog_deg":
            _offer(evidence, channel, (proven[:1] or sources)[:_MOST], bool(proven))


def _offer(evidence: Evidence, channel: str, sources: list[Source], sure: bool) -> None:
    first, *others = (line_of(channel, [source]) for source in sources)
    label, names = MEASURED[channel].label, " or ".join(source.name for source in sources)
    witness = "follows the track" if channel == "cog_deg" else "is torque × shaft speed"
    cause = f"The log is read without {label}. "
    cause += f"{names} {witness}. To read it," if sure else f"If that is {names},"
    is_a_loss = channel == "power_kw" and not evidence.values.keys() >= {"torque_knm", "rpm"}
    report = evidence.findings.warn if is_a_loss else evidence.findings.assume
    report("column_offered", cause, first, *(f"# or: {line}" for line in others), sure=sure)


def _is_borne_out(evidence: Evidence, channel: str, source: Source) -> bool:
    if channel == "cog_deg" and len(evidence.legs.first) >= 3:
        angle_deg = _numbers(evidence, channel, source)
        off_deg = turn_deg(along_legs(evidence, angle_deg)[1] - evidence.track_deg)
        # On a northerly course, any small number follows the track.
        return quartiles(off_deg)[2] < 5 and median(turn_deg(angle_deg)) > 15
    if channel == "power_kw" and evidence.values.keys() >= {"torque_knm", "rpm"}:
        shaft_kw = evidence.values["torque_knm"] * evidence.values["rpm"] * np.pi / 30
        ratios = _numbers(evidence, channel, source) / np.where(shaft_kw > 0, shaft_kw, np.nan)
        low, _, high = quartiles(ratios)
        return low > 0.97 and high < 1.03
    return False


def _numbers(evidence: Evidence, channel: str, source: Source) -> NDArray:
    values = parse_numbers(evidence.table.columns[source.index], None, False).values
    return values[evidence.rows] * source.scale * MEASURED[channel].units[source.unit or ""]
