"""What a metocean file holds, in a form that is stored so that the file need not be opened."""

import json
from collections.abc import Iterable
from dataclasses import MISSING, asdict, dataclass, fields
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ingest.metocean.lattice import Axis, Ints, Lattice, Ruler
from ingest.metocean.variables import NEEDS, download_name, family_of, kind_of, lacking

# Nodes two minutes of arc apart, under 4 km, show the banks and channels that a ship feels.
FINE_PER_DEG = 30

_EPOCH = datetime(1970, 1, 1)


@dataclass(frozen=True)
class Points:
    """Times and places. `known` is false where one is missing or impossible."""

    time_us: Ints
    lat_deg: NDArray[np.float64]
    lon_deg: NDArray[np.float64]
    known: NDArray[np.bool_]

    @classmethod
    def of(cls, time: ArrayLike, lat_deg: ArrayLike, lon_deg: ArrayLike) -> "Points":
        when, lat, lon = np.broadcast_arrays(
            np.atleast_1d(np.asarray(time, dtype="datetime64[us]")),
            np.asarray(lat_deg, dtype=float),
            np.asarray(lon_deg, dtype=float),
        )
        known = ~np.isnat(when) & (np.abs(lat) <= 90) & np.isfinite(lon)
        return cls(when.view(np.int64), lat, lon, known)


@dataclass(frozen=True)
class Field:
    """A variable. Each of its dimensions is "time", "lat", "lon", "expver" or a fixed index."""

    role: str
    variable: str
    dims: tuple[str | int, ...]


@dataclass(frozen=True)
class Part:
    """The fields of one file that share a grid and a time axis."""

    member: str  # its name inside a ZIP, else ""
    product: str
    fields: tuple[Field, ...]
    lat: Axis
    lon: Axis
    step_s: int
    offset_s: int
    steps: int  # the length of the file's time dimension
    final_runs: tuple[tuple[int, int, int, int], ...]  # slot, file index, count, index step
    preliminary_runs: tuple[tuple[int, int, int, int], ...]
    reach: int = 1  # the widest gap that is bridged, in steps: over 1 for uneven or lone times
    forecast: bool = False
    knows_land: bool = True  # false for a made-up sea, which may run across the world's coasts

    @property
    def lattice(self) -> Lattice:
        return Lattice(self.product, self.lat.ruler, self.lon.ruler, self.step_s, self.offset_s)

    @property
    def roles(self) -> frozenset[str]:
        return frozenset(field.role for field in self.fields)

    @property
    def runs(self) -> tuple[tuple[int, int, int, int], ...]:
        return self.final_runs + self.preliminary_runs

    @property
    def slots(self) -> tuple[int, int]:
        """The first and the last time slot."""
        return min(run[0] for run in self.runs), max(run[0] + run[2] - 1 for run in self.runs)

    @property
    def family(self) -> str:
        return family_of(self.fields[0].role)

    @property
    def per_deg(self) -> int:
        """Nodes per degree of latitude, counted up to 10,000."""
        return round(1 / max(self.lat.step_deg(), 1e-4))

    def held_slots(self, preliminary_only: bool = False) -> Ints:
        runs = self.preliminary_runs if preliminary_only else self.runs
        slots = [slot for first, _, count, _ in runs for slot in range(first, first + count)]
        return np.sort(np.array(slots, np.int64))

    def time_of(self, slot: int) -> datetime:
        return _EPOCH + timedelta(seconds=self.offset_s + slot * self.step_s)

    def times(self, preliminary_only: bool = False) -> NDArray[np.datetime64]:
        return (self.offset_s + self.step_s * self.held_slots(preliminary_only)).astype("M8[s]")

    def near(self, points: Points) -> NDArray[np.bool_]:
        """Whether the part has any of the nodes around each point."""
        first, last = self.slots
        slot, share = self.lattice.bracket_time(points.time_us)
        within = (slot >= first - self.reach) & (slot < last + self.reach)
        rows = np.flatnonzero(points.known & within)
        held = self.held_slots()
        start = np.searchsorted(held, slot[rows] - self.reach, side="right")
        rows = rows[start < np.searchsorted(held, slot[rows] + self.reach + (share[rows] > 0))]
        for axis, degrees in ((self.lat, points.lat_deg), (self.lon, points.lon_deg)):
            has = axis.file_index() >= 0
            node, share = axis.ruler.bracket(degrees[rows])
            rows = rows[(node >= 0) & (has[node] | (has[(node + 1) % len(has)] & (share > 0)))]
        near = np.zeros(len(slot), bool)
        near[rows] = True
        return near


@dataclass(frozen=True)
class MetoceanFile:
    """A usable file. `name` is relative to the fleet folder."""

    name: str
    format: str
    parts: tuple[Part, ...]
    ignored: tuple[str, ...]
    simulated: bool

    @property
    def start(self) -> datetime | None:
        """No sample before this is affected. None for depth, which holds at all times."""
        if not all(part.step_s for part in self.parts):
            return None
        return min(part.time_of(part.slots[0] - part.reach) for part in self.parts)

    @property
    def end(self) -> datetime | None:
        """No sample after this is affected. None for depth, which holds at all times."""
        if not all(part.step_s for part in self.parts):
            return None
        return max(part.time_of(part.slots[1] + part.reach) for part in self.parts)

    def covers(self, time: ArrayLike, lat: ArrayLike, lon: ArrayLike) -> NDArray[np.bool_]:
        """Whether the file could affect each point, alone or joined with a neighbour."""
        points = Points.of(time, lat, lon)
        return np.logical_or.reduce([part.near(points) for part in self.parts])

    def to_json(self) -> str:
        return json.dumps(asdict(self), separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "MetoceanFile":
        return json.loads(text, object_hook=_revive)

    def summary(self) -> dict[str, Any]:
        """Plain values for `rawaves inspect`."""
        return {
            "file": self.name,
            "format": self.format,
            "simulated": self.simulated,
            "grids": [_summarise(part) for part in self.parts],
            "ignored": list(self.ignored),
            "warnings": [*incomplete([self]).values(), *_remarks(self)],
        }


def incomplete(files: Iterable[MetoceanFile]) -> dict[str, str]:
    """Files that lack a needed variable which no file on the same grid and times supplies.

    One file per variable is fine, so this cannot be told from a file alone, and a file leaves
    this list when its companion arrives.
    """
    parts = [(file.name, part) for file in files for part in file.parts]
    first, last = np.array([part.slots for _, part in parts]).reshape(-1, 2).T
    refused = {}
    for n, (name, part) in enumerate(parts):
        for kind in sorted({kind_of(role) for role in part.roles}):
            if not lacking(kind, part.roles):
                continue
            roles = set(part.roles)
            for m in np.flatnonzero((first <= last[n]) & (first[n] <= last)):
                other = parts[m][1]
                if lacking(kind, roles) != lacking(kind, roles | other.roles):
                    roles |= other.roles if _share_nodes(part, other) else set()
            if missing := lacking(kind, roles):
                wanted = " and ".join(download_name(part.product, role) for role in missing)
                refused[name] = (
                    f"{name}: gives no {kind} without {wanted}. Download that too, for the same "
                    "area and times; it may be a file of its own."
                )
    return refused


def _share_nodes(one: Part, other: Part) -> bool:
    return (
        one.lattice == other.lattice
        and bool(np.any((one.lat.file_index() >= 0) & (other.lat.file_index() >= 0)))
        and bool(np.any((one.lon.file_index() >= 0) & (other.lon.file_index() >= 0)))
    )


def _revive(values: dict[str, Any]) -> Any:
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    values.pop("dataset", None)  # earlier versions numbered the grids of a GRIB file
    kinds: tuple[Any, ...] = (Ruler, Axis, Field, Part, MetoceanFile)
    for kind in kinds:
        needed = {field.name for field in fields(kind) if field.default is MISSING}
        # Descriptions from earlier versions lack the fields that have a default.
        if needed <= values.keys() <= kind.__dataclass_fields__.keys():
            return kind(**{key: frozen(value) for key, value in values.items()})
    raise ValueError("not a stored description of a metocean file")


def _summarise(part: Part) -> dict[str, Any]:
    first, last = part.slots
    (south, north), (west, east) = part.lat.extent_deg(), part.lon.extent_deg()
    period = {
        "start": part.time_of(first).isoformat(),
        "end": part.time_of(last).isoformat(),
        "step_hours": part.step_s / 3600 if part.reach == 1 else None,
        **({"bridges_hours": part.reach * part.step_s / 3600} if part.reach > 1 else {}),
        "steps": len(part.times()),
        "missing_steps": _missing_steps(part),
        "preliminary_steps": len(part.times(preliminary_only=True)),
    }
    return {
        **({"member": part.member} if part.member else {}),
        "product": part.product,
        **({"forecast": part.forecast} if part.step_s else {}),
        "holds": [kind for kind in NEEDS if not lacking(kind, part.roles)],
        "variables": {field.variable: field.role for field in part.fields},
        **(period if part.step_s else {}),
        **{"south_deg": south, "north_deg": north, "west_deg": west, "east_deg": east},
        "lat_step_deg": part.lat.step_deg(),
        "lon_step_deg": part.lon.step_deg(),
        **({} if lacking("depth", part.roles) else {"fine_chart": part.per_deg >= FINE_PER_DEG}),
    }


def _missing_steps(part: Part) -> int:
    return int(((np.diff(part.held_slots()) - 1) // part.reach).sum())


def _remarks(file: MetoceanFile) -> list[str]:
    roles = {role for part in file.parts for role in part.roles}
    remarks = []
    if "hs" in roles and not all(
        {f"hs_{system}", f"dir_{system}"} <= roles
        and roles & {f"{period}_{system}" for period in ("tp", "te", "tm", "tz")}
        for system in ("wind", "swell")
    ):
        remarks.append(
            "Wind sea and swell do not each have a height, a period and a direction here, "
            "so the sea is one wave system."
        )
    if any(map(_missing_steps, file.parts)):
        remarks.append("Some time steps are missing. Samples in those gaps get no values.")
    if any(part.preliminary_runs for part in file.parts):
        remarks.append("Holds preliminary ERA5T, which final data replace.")
    if any(part.forecast for part in file.parts):
        remarks.append("Holds a forecast, which a reanalysis of the same hours replaces.")
    if any(f.variable.lower().startswith("dirpw") for part in file.parts for f in part.fields):
        remarks.append("The total sea has no mean direction here, so its peak's stands in.")
    if any(part.family == "current" and part.step_s >= 86_400 for part in file.parts):
        remarks.append("Currents a day or more apart hold no tide, and are poor near coasts.")
    return remarks
