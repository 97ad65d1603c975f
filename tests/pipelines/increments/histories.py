"""A small simulated fleet folder under random everyday edits, and the folder that it should equal.

The model knows what each edit meant. What a deleted file gave must stay, so the folder to compare
with holds such files again, as `ghosts`. A file is edited at most once between two runs.
"""

import random
import tempfile
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cache
from itertools import count
from pathlib import Path

import polars as pl

from tests.pipelines.nightly.fleets import CLASS, HEADERS, voyage, write_waves

FIRST_DAY, LEGS, LEG_DAYS, HOURS_A_DAY = datetime(2020, 1, 12), 8, 5, 2.5
SETTINGS = {
    "method": ["", 'transfer_function = "snnm"', 'calm_water = "holtrop"'],
    "filters": ["", "min_speed_kt = 13.0", "rudder = false"],
    "performance": ["", "min_trend_days = 28", "conditions.max_wind_ms = 5.0"],
    "costs": ["", 'currency = "USD"\nfuel_per_t = 550', 'currency = "EUR"\nfuel_per_t = 480'],
    "voyages": ["", "min_stop_hours = 30.0", "good_weather_max_beaufort = 6"],
}
PARTICULARS = ["", "mcr_kw = 12000.0", "propulsive_efficiency = 0.65"]
EVENTS = ["", "cleanings = [2020-02-03]", "dry_dockings = [2020-01-25]"]
COLUMNS = ["", 'columns.wind_rel_speed_ms = { name = "Relative Wind Speed (m/s)", unit = "kt" }']


@dataclass(frozen=True)
class Log:
    """The rows of some legs of a track. A `version` is a correction of their values."""

    track: int
    legs: tuple[int, ...]
    version: int = 0
    wrong_year: int = 0
    empty: bool = False

    def frame(self) -> pl.DataFrame:
        rows = pl.concat(_leg(self.track, leg) for leg in self.legs)
        return rows.with_columns(
            pl.col("time_utc").dt.offset_by(f"{self.wrong_year}y"),
            pl.col("power_kw") + 40 * self.version,
            pl.col("draught_aft_m") + self.version / 100,
        )

    def content(self, vessel: str | None = None) -> bytes:
        rows = self.frame().with_columns(**{"vessel_id": pl.lit(vessel)} if vessel else {})
        text = rows.rename(HEADERS).write_csv(datetime_format="%Y-%m-%dT%H:%M:%SZ")
        return (text[: self.version % 2 * text.index("\n")] if self.empty else text).encode()


@dataclass(frozen=True)
class Waves:
    first_day: int
    days: int
    scale: float = 1.0
    expver: str = "0001"
    empty: bool = False

    def content(self) -> bytes:
        return b"" if self.empty else _wave_file(self)


@dataclass
class Ship:
    name: str
    aliases: tuple[str, ...] = ()
    listed: bool = True
    class_id: str = "feeder"
    pattern: bool = False
    events: str = ""
    columns: str = ""


@dataclass
class Ghost:
    """One leg of a log that was deleted, or whose name was reused."""

    path: str
    ship: Ship
    leg: Log
    whole: Log
    outranked: bool = False


@cache
def _leg(track: int, leg: int) -> pl.DataFrame:
    """A few hours under way each day, at that day's speed, with draughts read once."""
    days = []
    for day in range(leg * LEG_DAYS, (leg + 1) * LEG_DAYS):
        start = FIRST_DAY + timedelta(days=day, hours=10)
        rows = voyage(HOURS_A_DAY, start, 10, 100 * track + day, -19.0 - track, -30 + 0.65 * day)
        factor = 1 + 0.1 * (day * 7 % 5 - 2) / 2
        days.append(
            rows.with_columns(
                (pl.col("stw_kt", "sog_kt", "rpm") * factor).round(3),
                (pl.col("power_kw") * factor**3 * (1 + day / 400)).round(1),
            )
        )
    draughts = pl.col("draught_fore_m", "draught_aft_m") + leg / 20
    return pl.concat(days).with_columns(pl.when(pl.int_range(pl.len()) == 3).then(draughts))


@cache
def _wave_file(waves: Waves) -> bytes:
    start = FIRST_DAY + timedelta(days=waves.first_day, hours=11)
    with tempfile.TemporaryDirectory() as folder:
        path = write_waves(Path(folder), "w.nc", start, 24 * waves.days, waves.scale, waves.expver)
        return path.read_bytes()


@dataclass
class History:
    """The state of the folder. The edits are in `edits.py`."""

    random: random.Random
    ships: list[Ship] = field(
        default_factory=lambda: [Ship("AURORA"), Ship("BOREAS"), Ship("CASTOR", listed=False)]
    )
    files: dict = field(
        default_factory=lambda: {
            "telemetry/AURORA/f.csv": Log(0, (0, 1, 2)),
            "telemetry/AURORA/m.csv": Log(0, (3, 4, 5)),
            "telemetry/AURORA/t.csv": Log(0, (5, 6), version=2),
            "telemetry/BOREAS/g.csv": Log(1, (2, 3)),
            "telemetry/BOREAS/p.csv": Log(1, (4,), wrong_year=1),
            "telemetry/CASTOR/h.csv": Log(2, (4,)),
            "metocean/f.nc": Waves(-1, 21),
            "metocean/p.nc": Waves(20, 21),
        }
    )
    settings: dict[str, str] = field(default_factory=dict)
    particulars: str = ""
    ghosts: list[Ghost] = field(default_factory=list)
    deleted_waves: dict[str, Waves] = field(default_factory=dict)
    last_night: dict = field(init=False)
    # Since the last run: the files and ships edited, and the (ship, leg, year) written.
    touched: set[str] = field(default_factory=set)
    arrived: set[tuple] = field(default_factory=set)
    numbers: count = field(default_factory=count)

    def __post_init__(self):
        self.last_night = dict(self.files)

    def owner(self, path: str) -> Ship | None:
        folder = path.split("/")[1]
        for ship in self.ships:
            named = folder in (ship.name, *ship.aliases) or (ship.pattern and folder == "inbox")
            if ship.listed and named:
                return ship
        return None

    def keys(self, path: str, log: Log) -> set[tuple]:
        return {(id(self.owner(path)), leg, log.wrong_year) for leg in log.legs}

    def list_all(self) -> None:
        if not all(ship.listed for ship in self.ships):
            self.restore_waves()
        for ship in self.ships:
            ship.listed = True

    def restore_waves(self) -> None:
        """For an edit that brings new samples, to which a deleted file can give nothing."""
        self.files |= self.deleted_waves
        self.touched |= {"waves needed", *self.deleted_waves}
        self.deleted_waves = {}

    def night(self, folder: Path) -> None:
        """Write the folder as it is when a run begins."""
        for ghost in self.ghosts:
            key = (id(ghost.ship), *ghost.leg.legs, ghost.leg.wrong_year)
            ghost.outranked |= key in self.arrived
        logs = [(self.owner(path), file) for path, file in self.files.items()]
        self.ghosts = [g for g in self.ghosts if (g.ship, g.whole) not in logs]
        # Bytes that leave one path and turn up at another on the same day are a move.
        come = [file for path, file in self.files.items() if self.last_night.get(path) != file]
        self.ghosts = [
            g
            for g in self.ghosts
            if not (g.whole in come and g.whole == self.last_night.get(g.path))
        ]
        self.touched, self.arrived, self.last_night = set(), set(), dict(self.files)
        self._write(folder, {path: file.content() for path, file in self.files.items()})

    def write_with_ghosts(self, folder: Path) -> None:
        contents = {
            path: file.content() for path, file in (self.files | self.deleted_waves).items()
        }
        for number, ghost in enumerate(self.ghosts):
            # The first name sorts before all others, the second just before the ghost's own.
            stem = "telemetry/!" if ghost.outranked else ghost.path.removesuffix(".csv")
            contents[f"{stem}.{number}ghost.csv"] = ghost.leg.content(ghost.ship.name)
        self._write(folder, contents)

    def _write(self, folder: Path, contents: dict[str, bytes]) -> None:
        for path in [*folder.glob("telemetry/**/*.csv"), *folder.glob("metocean/**/*.nc")]:
            if path.relative_to(folder).as_posix() not in contents:
                path.unlink()
        for name, content in (contents | {"fleet.toml": self._toml().encode()}).items():
            path = folder / name
            if not path.exists() or path.read_bytes() != content:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)

    def _toml(self) -> str:
        parts = [f"[{name}]\n{line}" for name, line in self.settings.items() if line]
        listed = [ship for ship in self.ships if ship.listed]
        for class_id in sorted({ship.class_id for ship in listed}):
            parts += [CLASS.replace("feeder", class_id), self.particulars * (class_id == "feeder")]
        for ship in listed:
            parts += [f"[vessels.{ship.name}]", f'class = "{ship.class_id}"', ship.events]
            parts += [f"aliases = {list(ship.aliases)}", ship.columns]
            parts += ['files = "telemetry/inbox"'] * ship.pattern
        return "\n".join(parts) + "\n"

    def bury(self, path: str, log: Log, legs: tuple[int, ...]) -> None:
        ship = self.owner(path)
        self.ghosts += [Ghost(path, ship, replace(log, legs=(leg,)), log) for leg in legs]
