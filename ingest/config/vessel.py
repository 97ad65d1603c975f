"""One `[vessels.X]` table."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import PureWindowsPath
from typing import Any

from pydantic import Field, field_validator

from ingest.config.log_options import LogOptions
from ingest.config.problems import Problems, shown, suggestion


@dataclass(frozen=True)
class Vessel:
    """A ship of the fleet. `log` has the fleet's `[telemetry]` defaults merged in."""

    id: str
    class_id: str
    files: tuple[str, ...] = ()
    dry_dockings: tuple[date, ...] = ()
    cleanings: tuple[date, ...] = ()
    log: LogOptions = field(default_factory=LogOptions.model_construct)


class VesselTable(LogOptions):
    class_id: str | None = Field(None, alias="class")
    files: tuple[str, ...] = ()
    dry_dockings: tuple[date, ...] = ()
    cleanings: tuple[date, ...] = ()

    @field_validator("files", "dry_dockings", "cleanings", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]

    @field_validator("dry_dockings", "cleanings", mode="before")
    @classmethod
    def _days(cls, value: Any) -> Any:
        days = value if isinstance(value, list) else [value]
        for day in days:
            # pydantic would read a number as seconds since 1970.
            if isinstance(day, int | float) or (isinstance(day, str) and "-" not in day[1:]):
                raise ValueError(f"must hold dates such as 2019-03-14, but has {shown(day)}")
        return [day.date() if isinstance(day, datetime) else day for day in days]

    @field_validator("files")
    @classmethod
    def _inside_the_folder(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        for pattern in patterns:
            path = PureWindowsPath(pattern)
            if not path.parts or path.anchor or ".." in path.parts:
                raise ValueError(
                    f"{shown(pattern)} is not a pattern inside the fleet folder. Write it like "
                    '"telemetry/aurora-*.csv"'
                )
        return tuple(pattern.replace("\\", "/").removeprefix("./") for pattern in patterns)


def load_vessel(
    vessel_id: str, written: object, classes: Collection[str], log: LogOptions, problems: Problems
) -> Vessel | None:
    """The vessel, or None once all that is wrong with it is in `problems`."""
    place = ("vessels", vessel_id)
    table = problems.validated(VesselTable, written, place)
    if table is None or not isinstance(written, dict):
        return None
    if table.class_id is None:
        if "class" not in written:
            example = shown(next(iter(classes), "feeder"))
            problems.add((*place, "class"), f"is missing. Write, for instance, class = {example}")
        return None
    if table.class_id not in classes:
        hint = suggestion(table.class_id, classes) if classes else "Add it under [classes]."
        problems.add((*place, "class"), f"there is no class {shown(table.class_id)}. {hint}")
        return None

    stated = table.model_fields_set & set(LogOptions.model_fields)
    own = LogOptions.model_construct(**{key: getattr(table, key) for key in stated})
    return Vessel(
        id=vessel_id,
        class_id=table.class_id,
        files=table.files,
        dry_dockings=tuple(sorted(set(table.dry_dockings))),
        cleanings=tuple(sorted(set(table.cleanings))),
        log=own.over(log),
    )
