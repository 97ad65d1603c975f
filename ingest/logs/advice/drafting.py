"""Blocks for `fleet.toml`, drafted from what a vessel's logs show."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.logs.findings import toml_key, toml_text
from ingest.logs.rows import Rows
from ingest.logs.shares import rows_of, shares_in
from ingest.logs.vessels import files_line, name_words

_FILES_PER_VESSEL = 3
_NOT_NAMES = "logs?|data|raw|exports?|archive|telemetry|csv|autolog"
_UNNAMED = "NAME"


@dataclass(frozen=True)
class FoundVessel:
    """`keys` and `columns` are lines for its two tables, each safe to write as it is.

    `draught_m` is the deepest mean draught logged.
    """

    vessel_id: str
    files: tuple[Path, ...]
    keys: tuple[str, ...]
    columns: tuple[str, ...]
    named_by: Literal["column", "file"]
    draught_m: float | None
    max_power_kw: float | None
    shafts: int


@dataclass(frozen=True)
class _Sighting:
    vessel_id: str
    path: Path
    named_by: str
    rows: Rows
    draught_m: float
    power_kw: float


def guess_vessel(name: str) -> str:
    """The name that a path suggests: its first telling folder, else the file name's start."""
    *folders, file_name = PurePosixPath(name).parts
    stem = re.sub(r"(\.[A-Za-z]\w{1,6})+$", "", file_name)
    start = re.split(r"[\s_.-]*(?:(?<!\d)(?:19|20)\d\d(?:\d\d){0,2}(?!\d))", stem)[0]
    start = re.sub(rf"(?i)[\s_.-]+({_NOT_NAMES})$", "", start)
    for candidate in (*folders, start):
        if re.search(r"[^\W\d_]|\d{7}", candidate) and not re.fullmatch(
            _NOT_NAMES, candidate.lower()
        ):
            return candidate.strip()
    return _UNNAMED


def vessel_block(vessel_id: str, class_id: str, read: Iterable[Rows], claim: str | None) -> str:
    """A vessel's tables. `claim` is a file that the vessel's name alone would not give it."""
    keys, columns = _lines(read)
    table = f"vessels.{toml_key(vessel_id)}"
    lines = [f"[{table}]", f"class = {toml_text(class_id)}"]
    lines += [files_line(claim)] if claim else []
    lines += [*keys, "", f"[{table}.columns]", *columns] if columns else keys
    return "\n".join(lines) + "\n"


def _lines(read: Iterable[Rows]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Keys and columns. Only lines that the values bear out are in force; the rest are comments."""
    advice = [
        each
        for rows in read
        for each in (*rows.findings.refusals, *(a for _, a in rows.findings.assumptions))
    ]
    advice.sort(key=lambda each: not each.sure)
    keys, columns = [(a.keys, a.sure) for a in advice], [(a.columns, a.sure) for a in advice]
    return _table(keys), _table(columns)


def _table(offers: list[tuple[tuple[str, ...], bool]]) -> tuple[str, ...]:
    """The first offer for each key. Sure offers that contradict each other are not sure."""
    sure: dict[str, set[str]] = {}
    for line in (line for lines, is_sure in offers if is_sure for line in lines):
        sure.setdefault(line.partition(" = ")[0], set()).add(line)
    written: dict[str, list[str]] = {}
    for lines, _ in offers:
        open_key = None
        for line in lines:
            key = line.partition(" = ")[0]
            if not line.startswith("#") and key not in written:
                open_key = None if len(sure.get(key, ())) == 1 else key
                written[key] = [f"# {line}" if open_key else line]
            elif open_key and line.startswith("# or"):
                written[open_key].append(line)
    return tuple(line for lines in written.values() for line in lines)


def vessels_in(paths: Sequence[Path]) -> tuple[list[FoundVessel], list[str]]:
    """The vessels that some logs hold, and a line for each file that is no log or is refused."""
    found: dict[tuple[str, ...], list[_Sighting]] = {}
    problems: list[str] = []
    last_seen: dict[str, list[_Sighting]] = {}
    for path in paths:
        guess = guess_vessel(_name_of(path))
        earlier = last_seen.setdefault(guess, [])
        # A few files of a series tell its form, unless a column names the vessel in each.
        if len(earlier) >= _FILES_PER_VESSEL and all(e.named_by == "file" for e in earlier):
            sightings = [replace(earlier[0], path=path)]
        else:
            sightings = _sightings(path, guess, problems)
            earlier += sightings
        for sighting in sightings:
            found.setdefault(name_words(sighting.vessel_id), []).append(sighting)
    return [_vessel(sightings) for sightings in found.values()], problems


def _name_of(path: Path) -> str:
    """The part of a path that may name a vessel: what follows telemetry/, else the file's name."""
    parts = path.absolute().parts
    if "telemetry" in parts[:-1]:
        return "/".join(parts[len(parts) - parts[::-1].index("telemetry") :])
    return path.name if guess_vessel(path.name) != _UNNAMED else "/".join(parts[1:][-2:])


def _sightings(path: Path, guess: str, problems: list[str]) -> list[_Sighting]:
    try:
        shares = [share for _, each in shares_in(path, path.name, None) for share in each]
        read = [(share, rows_of(share, None)) for share in shares]
    except InputError as error:
        problems.append(str(error).splitlines()[0])
        return []
    logs = [
        (s, rows) for s, rows in read if rows.findings.is_log and not rows.findings.is_noon_report
    ]
    reasons = (a for _, rows in logs or read for a in rows.findings.refusals if not a.sure)
    if reason := next(reasons, None):
        cause = re.split(r"(?<=\.)\s", reason.cause)[0]
        problems.append(f"{path.name}: {cause} See `rawaves inspect` on it.")
    elif not logs:
        problems.append(f"{path.name}: it holds no rows.")
    return [
        _Sighting(
            share.label or guess,
            path,
            "column" if share.label else "file",
            rows.outline(),
            _top(
                rows.values.get("draught_fore_m", np.nan) + rows.values.get("draught_aft_m", np.nan)
            )
            / 2,
            _top(rows.values.get("power_kw", np.nan)),
        )
        for share, rows in logs
    ]


def _top(values: NDArray | float) -> float:
    """The highest level that a channel holds, without its spikes."""
    known = np.atleast_1d(values)[np.isfinite(np.atleast_1d(values))]
    return float(np.quantile(known, 0.99)) if len(known) else np.nan


def _vessel(sightings: list[_Sighting]) -> FoundVessel:
    trusted = [each for each in sightings if not each.rows.findings.refusals]
    draught_m = np.fmax.reduce([each.draught_m for each in trusted], initial=0.0)
    power_kw = np.fmax.reduce([each.power_kw for each in trusted], initial=0.0)
    shafts = (len(each.rows.mapping.get(c, ())) for each in sightings for c in ("power_kw", "rpm"))
    return FoundVessel(
        sightings[0].vessel_id,
        tuple(dict.fromkeys(each.path for each in sightings)),
        *_lines(each.rows for each in sightings),
        named_by="column" if all(each.named_by == "column" for each in sightings) else "file",
        draught_m=float(draught_m) or None,
        max_power_kw=float(power_kw) or None,
        shafts=max(1, *shafts),
    )
