"""The simulated weather as files in ERA5's layout: waves and wind by month, and one of depth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ingest.metocean.era5_layout import write_era5
from ingest.track.timeline import HOUR_S, Flags, turn_deg
from pipelines.demo import seabed
from pipelines.demo.scenario import Scenario
from pipelines.demo.weather import Sea, weather_of

WAVES = ("swh", "mwd", "mp2", "pp1d", "shww", "mdww", "mpww", "shts", "mdts", "mpts")
WIND = ("u10", "v10")
_ROUTES_SOUTH_DEG, _ROUTES_NORTH_DEG = -45.0, 56.0
_ICE_EDGE_DEG = 72.0


@dataclass(frozen=True)
class Hole:
    """A box in which the wave files have no values for a while, as under drifting ice."""

    time_s: float
    lat_deg: float
    lon_deg: float

    def holds(
        self, scenario: Scenario, time_s: NDArray, lat_deg: NDArray, lon_deg: NDArray, steps: float
    ) -> Flags:
        """Whether points lie within so many grid and time steps of its core of 1° and 3 hours."""
        half_deg = 1 + steps * scenario.grid_deg
        return (
            (np.abs(time_s - self.time_s) <= (3 + steps * scenario.step_hours) * HOUR_S)
            & (np.abs(lat_deg - self.lat_deg) <= half_deg)
            & (np.abs(turn_deg(lon_deg - self.lon_deg)) <= half_deg)
        )


def write_weather(
    folder: Path, scenario: Scenario, hole: Hole | None = None, *, wind: bool = True
) -> None:
    """Write `folder/metocean`, up to and including the midnight that ends the period.

    A 0.5° grid is global and holds the depth, as the CDS delivers it. A coarser one spans the
    routes' latitudes, and the depth has a 0.5° file of its own.
    """
    as_delivered = scenario.grid_deg == seabed.GRID_DEG
    stride = round(scenario.grid_deg / seabed.GRID_DEG)
    lat_deg, lon_deg = seabed.LAT_DEG[::stride], seabed.LON_DEG[::stride]
    rows = as_delivered | (
        (lat_deg > _ROUTES_SOUTH_DEG - scenario.grid_deg)
        & (lat_deg < _ROUTES_NORTH_DEG + scenario.grid_deg)
    )
    lat_deg = lat_deg[rows]
    dry = seabed.dry_nodes(scenario.grid_deg)[rows] | (np.abs(lat_deg) > _ICE_EDGE_DEG)[:, None]
    mask = np.where(dry, np.float32("nan"), np.float32(1))

    @lru_cache(maxsize=1)
    def sea(seconds: tuple[int, ...]) -> Sea:
        return weather_of(scenario.seed).on_grid(np.array(seconds, float), lat_deg, lon_deg)

    def variable(name: str) -> Callable[[NDArray], NDArray]:
        def values(times: NDArray) -> NDArray:
            seconds = times.astype(np.int64)
            maps = getattr(sea(tuple(seconds.tolist())), name)
            if name in WIND:
                return maps
            maps = maps * mask
            if hole:
                time_s = seconds[:, None, None]
                maps[hole.holds(scenario, time_s, lat_deg[:, None], lon_deg, steps=1)] = np.nan
            return maps

        return values

    hours = np.arange(0, 24 * scenario.days + 1, scenario.step_hours)
    times = np.datetime64(scenario.start, "h") + hours.astype("timedelta64[h]")
    months = np.minimum(times, times[-2]).astype("datetime64[M]")
    groups = {"waves": WAVES, "wind": WIND} if wind else {"waves": WAVES}
    depth = {"wmb": seabed.depth_map_m()}
    for month in np.unique(months):
        for group, names in groups.items():
            fields = {name: variable(name) for name in names}
            write_era5(
                folder / "metocean" / f"simulated_{group}_{month}.nc",
                times[months == month],
                lat_deg,
                lon_deg,
                {**fields, **depth} if as_delivered and group == "waves" else fields,
                grib_packing=True,
            )
    if not as_delivered:
        path = folder / "metocean" / "simulated_depth.nc"
        write_era5(path, times[:1], seabed.LAT_DEG, seabed.LON_DEG, depth)
