"""What reading one vessel's rows turns up: assumptions, skipped lines and reasons to refuse."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

_LINES_SHOWN = 5


def toml_text(text: str) -> str:
    """A TOML string that holds any text."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else toml_text(text)


def column_line(
    channel: str, places: Sequence[str | int], unit: str | None = None, scale: float | None = None
) -> str:
    """A line for a vessel's `columns` table. `places` are all headers, or all column numbers."""
    written = [toml_text(place) if isinstance(place, str) else str(place) for place in places]
    where = written[0] if len(written) == 1 else f"[{', '.join(written)}]"
    by_name = isinstance(places[0], str)
    if by_name and len(places) > 1 and unit is None and scale is None:
        return f"{channel} = {where}"
    keys = [f"{'name' if by_name else 'column'} = {where}"]
    keys += [] if scale is None else [f"scale = {scale:.10g}"]
    keys += [] if unit is None else [f"unit = {toml_text(unit)}"]
    return f"{channel} = {{ {', '.join(keys)} }}"


def lines_text(lines: NDArray) -> str:
    """The first few of some line numbers."""
    first = ", ".join(map(str, lines[:_LINES_SHOWN]))
    return f"line{'s' * (len(lines) > 1)} {first}{', ...' * (len(lines) > _LINES_SHOWN)}"


def shown(value: object) -> str:
    """A user's cell or header, short and on one line, for a message."""
    text = "" if value is None else str(value)
    return toml_text(text if len(text) <= 60 else f"{text[:57]}...")


@dataclass(frozen=True)
class Advice:
    """A cause, and the lines that mend it in a vessel's `columns` table or its own.

    The lines are `sure` if the log's values bear them out, so that they may be pasted unread.
    """

    cause: str
    columns: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    row: int | None = None
    sure: bool = False

    def text(self, vessel_id: str) -> str:
        lines = self.columns or self.keys
        if not lines:
            return self.cause
        table = f"vessels.{toml_key(vessel_id)}{'.columns' if self.columns else ''}"
        indented = "".join(f"\n    {line}" for line in lines)
        return f"{self.cause} add this under [{table}] in fleet.toml:{indented}"


@dataclass
class Findings:
    """Collected while reading, so that one message can name everything that needs mending.

    An assumption's wording holds no figure of the file, so that a year of daily files states it
    once. A `warning` is an assumption that also enters the file's message; a `note` enters only
    that, and may name lines.
    """

    assumptions: dict[tuple[str, Advice], None] = field(default_factory=dict)
    warnings: list[Advice] = field(default_factory=list)
    refusals: list[Advice] = field(default_factory=list)
    bad_lines: dict[str, NDArray] = field(default_factory=dict)
    # Channel -> how many of its values were removed as sentinels, drop-outs or impossible.
    removed: dict[str, int] = field(default_factory=dict)
    left_out: dict[str, Advice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_log: bool = True
    is_noon_report: bool = False

    def assume(
        self, code: str, cause: str, *columns: str, keys: tuple[str, ...] = (), sure: bool = False
    ) -> None:
        self.assumptions[code, Advice(cause, columns, keys, sure=sure)] = None

    def warn(
        self, code: str, cause: str, *columns: str, keys: tuple[str, ...] = (), sure: bool = False
    ) -> Advice:
        advice = Advice(cause, columns, keys, sure=sure)
        self.assumptions[code, advice] = None
        if advice not in self.warnings:
            self.warnings.append(advice)
        return advice

    def leave_out(
        self, channel: str, code: str, cause: str, *columns: str, sure: bool = False
    ) -> None:
        """An open question, which costs its channel."""
        self.left_out[channel] = self.warn(code, cause, *columns, sure=sure)

    def insist_on(self, channels: Sequence[str]) -> bool:
        """Refuse for the open questions on channels that a log cannot lack. True if any."""
        questions = [self.left_out[channel] for channel in channels if channel in self.left_out]
        self.refusals += questions
        self.warnings = [advice for advice in self.warnings if advice not in questions]
        self.assumptions = {key: None for key in self.assumptions if key[1] not in questions}
        return bool(questions)

    def refuse(
        self,
        cause: str,
        *columns: str,
        keys: tuple[str, ...] = (),
        row: int | None = None,
        sure: bool = False,
    ) -> None:
        self.refusals.append(Advice(cause, columns, keys, row, sure))

    def skip(self, cause: str, lines: NDArray) -> None:
        if len(lines):
            self.bad_lines[cause] = np.append(self.bad_lines.get(cause, lines[:0]), lines)

    def remove(self, channel: str, values: NDArray, wrong: NDArray) -> NDArray:
        """`values` with NaN where `wrong`, counted."""
        if not wrong.any():
            return values
        count = int(np.count_nonzero(wrong & ~np.isnan(values)))
        self.removed[channel] = self.removed.get(channel, 0) + count
        return np.where(wrong, np.nan, values)
