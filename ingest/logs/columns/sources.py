"""A column that feeds a channel, and the line of fleet.toml that would name it."""

from collections.abc import Sequence
from dataclasses import dataclass

from ingest.channels import MEASURED
from ingest.config.log_options import Column
from ingest.logs.findings import column_line, shown
from ingest.logs.headers.rules import VAGUE, Meaning
from ingest.logs.tables.table import Table

AS_RECOGNISED = Column()


@dataclass(frozen=True)
class Source:
    """`unit_from` is "fleet.toml", "file", "values" or "assumed".

    `needs_number` is set where the header is empty or repeats. `set_scale` is fleet.toml's.
    """

    index: int
    header: str
    meaning: Meaning
    unit: str | None
    unit_from: str
    set_scale: float | None = None
    needs_number: bool = False

    @property
    def is_vague(self) -> bool:
        return self.meaning.rank == VAGUE

    @property
    def scale(self) -> float:
        return self.set_scale or self.meaning.scale or 1.0

    @property
    def name(self) -> str:
        """For a message."""
        return (
            f"column {self.index + 1} ({shown(self.header)})"
            if self.needs_number
            else shown(self.header)
        )


# Channel -> its column, or its column for each shaft or engine.
Mapping = dict[str, tuple[Source, ...]]


def source_of(table: Table, index: int, meaning: Meaning, column: Column = AS_RECOGNISED) -> Source:
    origin = "fleet.toml" if column.unit else "file" if meaning.unit else "assumed"
    default = MEASURED[meaning.channel].unit if meaning.channel in MEASURED else None
    header, unit = table.headers[index], column.unit or meaning.unit or default
    needs_number = not header or table.headers.count(header) > 1
    return Source(index, header, meaning, unit, origin, column.scale, needs_number)


def line_of(
    channel: str, sources: Sequence[Source], unit: str | None = None, scale: float | None = None
) -> str:
    """The line that reads these columns as now, but for a new unit or scale."""
    by_number = any(source.needs_number for source in sources)
    places = [source.index + 1 if by_number else source.header for source in sources]
    set_unit = sources[0].unit if sources[0].unit_from == "fleet.toml" else None
    return column_line(channel, places, unit or set_unit, scale or sources[0].set_scale)


def line_for(
    mapping: Mapping, channel: str, unit: str | None = None, scale: float | None = None
) -> str:
    return line_of(channel, mapping[channel], unit, scale)


def names_of(mapping: Mapping, channel: str) -> str:
    return listed(mapping[channel])


def listed(sources: Sequence[Source], most: int = 6) -> str:
    names = [source.name for source in sources[:most]]
    return " and ".join(names + [f"{len(sources) - most} more"] * (len(sources) > most))
