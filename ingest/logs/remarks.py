"""What reading one vessel's rows turns up: assumptions, skipped lines and reasons to refuse."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


def toml_text(text: str) -> str:
    """A TOML string that holds any text."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else toml_text(text)


def column_line(channel: str, names: Sequence[str], unit: str | None = None) -> str:
    """A line for a vessel's `columns` table."""
    quoted = [toml_text(name) for name in names]
    name = quoted[0] if len(quoted) == 1 else f"[{', '.join(quoted)}]"
    return f"{channel} = {{ name = {name}{f', unit = {toml_text(unit)}' if unit else ''} }}"


def shown(value: object) -> str:
    """A user's cell or header, short and on one line, for a message."""
    text = "" if value is None else str(value)
    return toml_text(text if len(text) <= 60 else f"{text[:57]}...")


@dataclass(frozen=True)
class Advice:
    """A cause, and the lines that mend it in a vessel's `columns` table or its own."""

    cause: str
    columns: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    row: int | None = None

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
    once. A `warning` is an assumption that also enters the file's message.
    """

    assumptions: dict[tuple[str, Advice], None] = field(default_factory=dict)
    warnings: list[Advice] = field(default_factory=list)
    refusals: list[Advice] = field(default_factory=list)
    bad_lines: dict[str, NDArray] = field(default_factory=dict)
    # Channel -> how many of its values were removed as sentinels, drop-outs or impossible.
    removed: dict[str, int] = field(default_factory=dict)
    is_log: bool = True
    is_noon_report: bool = False

    def assume(self, code: str, cause: str, *columns: str, keys: tuple[str, ...] = ()) -> None:
        self.assumptions[code, Advice(cause, columns, keys)] = None

    def warn(self, code: str, cause: str, *columns: str) -> None:
        self.assume(code, cause, *columns)
        if Advice(cause, columns) not in self.warnings:
            self.warnings.append(Advice(cause, columns))

    def refuse(
        self, cause: str, *columns: str, keys: tuple[str, ...] = (), row: int | None = None
    ) -> None:
        self.refusals.append(Advice(cause, columns, keys, row))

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
