"""What `fleet.toml` may say about a vessel's logs, under `[telemetry]` or `[vessels.X]`."""

import math
import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BaseModel, ConfigDict, Field, StrictInt, field_validator

from ingest.channels import CHANNELS, IN_PARTS, MEASURED, unit_named

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)


def offset_seconds(zone: str) -> int | None:
    """Seconds east of Greenwich for "UTC", "+08:00" or "UTC-3"; None for a named zone."""
    if zone.upper() in ("UTC", "GMT", "Z"):
        return 0
    match = _OFFSET.fullmatch(zone)
    if not match or int(match[2]) > 14:
        return None
    return int(f"{match[1]}1") * (int(match[2]) * 3600 + int(match[3] or 0) * 60)


def _nearest(word: str, valid: Iterable[str]) -> str:
    close = get_close_matches(word, list(valid), n=1, cutoff=0.5)
    return f'; did you mean "{close[0]}"?' if close else ""


class Column(BaseModel):
    """Where one channel comes from."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str | tuple[str, ...] | None = Field(
        default=None,
        description="The header, or one header for each shaft. Default: as recognised.",
    )
    column: StrictInt | tuple[StrictInt, ...] | None = Field(
        default=None, description="In place of `name`: the column's number, counted from 1."
    )
    scale: float | None = Field(
        default=None, strict=True, description="Multiplies the values, before `unit`."
    )
    unit: str | None = Field(
        default=None, description="The unit of the values. Default: as stated."
    )
    ignore: bool = Field(
        default=False, description="Do not read this channel. Short form: `= false`."
    )

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,) if isinstance(self.name, str) else self.name or ()

    @property
    def numbers(self) -> tuple[int, ...]:
        return (self.column,) if isinstance(self.column, int) else self.column or ()

    @property
    def places(self) -> tuple[str | int, ...]:
        """The columns meant, by name or by number."""
        return self.names or self.numbers


def _check_column(channel: str, column: Column) -> None:
    if column.names and column.numbers:
        raise ValueError(f"{channel} has both a name and a column number; keep one")
    if any(number < 1 for number in column.numbers):
        raise ValueError(f"{channel}: columns are counted from 1")
    if len(set(column.places)) < len(column.places):
        raise ValueError(f"{channel} lists one column twice")
    if len(column.places) > 1 and channel not in IN_PARTS:
        raise ValueError(f"{channel} takes one name; only {', '.join(IN_PARTS)} take several")
    if column.scale is not None and channel not in MEASURED:
        raise ValueError(f"{channel} takes no scale")
    if column.scale is not None and not 0 < abs(column.scale) < math.inf:
        raise ValueError(f"the scale of {channel} must be a number other than 0, such as 0.1")


class LogOptions(BaseModel):
    """How to read a vessel's logs where the files themselves do not say."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    columns: dict[str, Column] = Field(
        default_factory=dict,
        description="Header and unit by channel, where not recognised or not stated.",
    )
    time_zone: str | None = Field(
        default=None,
        description='Zone of times without an offset: "UTC", "+08:00" or "Europe/Oslo".',
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="Order of day, month and year, for files that do not settle it."
    )
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, for files that do not settle it."
    )
    encoding: str | None = Field(
        default=None, description='Code page of text that is not Unicode, such as "cp1251".'
    )
    fuel_density_kg_l: float | None = Field(
        default=None, ge=0.3, le=1.1, description="At the meter, for fuel logged by volume."
    )
    missing_values: tuple[float | str, ...] = Field(
        default=(), description='Further numbers or words that mean "no value".'
    )
    aliases: tuple[str, ...] = Field(
        default=(), description="Other names of the vessel in its logs, such as its IMO number."
    )

    @field_validator("columns", mode="before")
    @classmethod
    def _expand_short_forms(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        return {
            channel: {"ignore": True}
            if entry is False
            else {"name": entry}
            if isinstance(entry, str | list | tuple)
            else entry
            for channel, entry in columns.items()
        }

    @field_validator("columns")
    @classmethod
    def _check_columns(cls, columns: dict[str, Column]) -> dict[str, Column]:
        checked = {}
        for channel, column in columns.items():
            if channel not in CHANNELS:
                raise ValueError(f'"{channel}" is not a channel{_nearest(channel, CHANNELS)}')
            _check_column(channel, column)
            units = CHANNELS[channel].units
            unit = None if column.unit is None else unit_named(column.unit)
            if column.unit is not None and unit not in units:
                valid = f"use one of {', '.join(units)}" if units else "it takes none"
                raise ValueError(f'"{column.unit}" is not a unit of {channel}; {valid}')
            checked[channel] = column.model_copy(update={"unit": unit})
        return checked

    @field_validator("time_zone")
    @classmethod
    def _check_zone(cls, zone: str | None) -> str | None:
        if zone is not None and offset_seconds(zone) is None:
            try:
                ZoneInfo(zone)
            except (KeyError, ValueError, OSError):
                hint = _nearest(zone, available_timezones()) or '; write "Europe/Oslo" or "+08:00"'
                raise ValueError(f'"{zone}" is not a time zone{hint}') from None
        return zone

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            b"time".decode(encoding or "utf-8", errors="replace")
        except (LookupError, ValueError):
            raise ValueError(f'"{encoding}" is not a text encoding; write e.g. "cp1252"') from None
        return encoding

    @field_validator("aliases", mode="before")
    @classmethod
    def _numbers_as_text(cls, aliases: Any) -> Any:
        if isinstance(aliases, list):
            return [str(alias) if isinstance(alias, int) else alias for alias in aliases]
        return aliases

    def over(self, defaults: "LogOptions") -> Self:
        """These options, with the fleet's `defaults` wherever they say nothing."""
        unset = set(LogOptions.model_fields) - self.model_fields_set - {"aliases"}
        update = {key: getattr(defaults, key) for key in unset}
        return self.model_copy(update={**update, "columns": defaults.columns | self.columns})
