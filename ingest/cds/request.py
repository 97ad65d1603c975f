"""One request to the Climate Data Store: its body, its file name and its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ingest.metocean.variables import ERA5

DATASET = "reanalysis-era5-single-levels"
FOLDER = "metocean/era5"

# The ten wave parameters of Mittendorf et al. (2023), and depth. Wind is asked for on its own:
# it has a finer grid, and a request that mixes the two comes back as a ZIP.
VARIABLES = {
    "waves": ("swh", "mwd", "pp1d", "mp2", "shww", "mdww", "mpww", "shts", "mdts", "mpts", "wmb"),
    "wind": ("u10", "v10"),
    "sea_temp": ("sst",),
}
GRID_DEG = {"waves": 0.5, "wind": 0.25, "sea_temp": 0.25}
# The sea's temperature changes over days, so four maps a day follow it.
STEP_H = {"waves": 1, "wind": 1, "sea_temp": 6}
# A small correction, which neither holds up the rest nor makes a run need a key.
OPTIONAL = "sea_temp"
BYTES_PER_VALUE = 2  # GRIB's 16 bits, which is about what the deflated NetCDF keeps


class Patch(NamedTuple):
    """A box that is needed on one day."""

    day: date
    north: float
    west: float
    south: float
    east: float


@dataclass(frozen=True)
class Request:
    """All steps of some days of one month, over one box that does not cross 180°.

    `refresh` asks for final data in place of ERA5T. `patches` are what the box was drawn around.
    """

    kind: str
    days: tuple[date, ...]
    area: tuple[float, float, float, float]  # north, west, south, east
    refresh: bool = False
    patches: tuple[Patch, ...] = field(default=(), compare=False, repr=False)

    @classmethod
    def around(cls, kind: str, patches: Sequence[Patch], refresh: bool) -> "Request":
        days, north, west, south, east = zip(*patches, strict=True)
        area = (max(north), min(west), min(south), max(east))
        return cls(kind, tuple(sorted(set(days))), area, refresh, tuple(patches))

    @property
    def month(self) -> str:
        return f"{self.days[0]:%Y-%m}"

    @property
    def name(self) -> str:
        """Where the file goes in the fleet folder. It spells out the whole request."""
        return file_name(self.kind, self.month, self._day_ranges("+"), self.area)

    @property
    def fields(self) -> int:
        """What the CDS counts against its cost limit."""
        return fields_per_day(self.kind) * len(self.days)

    @property
    def estimated_bytes(self) -> int:
        return int(self.fields * bytes_per_field(self.kind, *self.area))

    def hours(self) -> NDArray[np.datetime64]:
        of_day = np.arange(0, 24, STEP_H[self.kind])
        return (np.array(self.days, "M8[h]")[:, None] + of_day).ravel().astype("M8[s]")

    def body(self) -> dict[str, Any]:
        return {
            "product_type": ["reanalysis"],
            "variable": [ERA5[name].request_name for name in VARIABLES[self.kind]],
            "year": [f"{self.days[0].year}"],
            "month": [f"{self.days[0].month:02}"],
            "day": [f"{day.day:02}" for day in self.days],
            "time": [f"{hour:02}:00" for hour in range(0, 24, STEP_H[self.kind])],
            "area": list(self.area),
            "data_format": "netcdf",
            "download_format": "unarchived",
        }

    def on_days(self, count: int) -> list["Request"]:
        """The same data as requests of at most `count` days, each with its own tight box."""
        batches = [self.days[first : first + count] for first in range(0, len(self.days), count)]
        return [
            self.around(self.kind, [p for p in self._patches() if p.day in days], self.refresh)
            for days in batches
        ]

    def without(self, others: Iterable["Request"]) -> "Request | None":
        """What is left to ask for when `others` are already on their way."""
        coming = [other for other in others if other.kind == self.kind]
        left = [p for p in self._patches() if not any(other._holds(p) for other in coming)]
        return self.around(self.kind, left, self.refresh) if left else None

    def __str__(self) -> str:
        north, west, south, east = _corners(self.area)
        return (
            f"{self.kind} {self.month}, day{'s' * (len(self.days) > 1)} {self._day_ranges(',')}, "
            f"{south} to {north}, {west} to {east}, about {megabytes(self.estimated_bytes)}"
            + (", final data for ERA5T" if self.refresh else "")
        )

    def _patches(self) -> Sequence[Patch]:
        return self.patches or [Patch(day, *self.area) for day in self.days]

    def _holds(self, patch: Patch) -> bool:
        north, west, south, east = self.area
        inside = south <= patch.south <= patch.north <= north
        return inside and west <= patch.west <= patch.east <= east and patch.day in self.days

    def _day_ranges(self, separator: str) -> str:
        runs = groupby(enumerate(day.day for day in self.days), lambda pair: pair[1] - pair[0])
        numbers = [[f"{day:02}" for _, day in run] for _, run in runs]
        return separator.join(run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in numbers)


def file_name(kind: str, month: str, when: str, area: Sequence[float]) -> str:
    north, west, south, east = _corners(area)
    return f"{FOLDER}/{month}/{kind}_{month}_{when}_{south}-{north}_{west}-{east}.nc"


def megabytes(size_bytes: float) -> str:
    size_mb = size_bytes / 1e6
    return f"{size_mb:,.0f} MB" if size_mb >= 10 else f"{max(size_mb, 0.1):.1f} MB"


def _corners(area: Sequence[float]) -> list[str]:
    return [
        f"{abs(degrees):g}{sides[int(degrees < 0)]}"
        for degrees, sides in zip(area, ("NS", "EW", "NS", "EW"), strict=True)
    ]


def fields_per_day(kind: str) -> int:
    return 24 // STEP_H[kind] * len(VARIABLES[kind])


def bytes_per_field(kind: str, north: Any, west: Any, south: Any, east: Any) -> Any:
    step = GRID_DEG[kind]
    return BYTES_PER_VALUE * ((north - south) / step + 1) * ((east - west) / step + 1)
