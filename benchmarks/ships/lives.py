"""What happens to a simulated ship in the eighteen months of its log."""

from dataclasses import dataclass

from benchmarks.ships.physics import DESIGNS

DAYS = 548
CHANGE_DAY = 270
_WAVES = ("hs_m", "tp_s", "wave_dir_deg")


@dataclass(frozen=True)
class Stay:
    """A port call that lasts at least `days`, and ends on `until_day` unless the ship is late.

    `grows_pct` of power are added in it; a cleaning leaves shares of the growth.
    `listed` is the key of fleet.toml that has its date.
    """

    until_day: int
    days: int
    grows_pct: float = 0.0
    hull_left: float = 1.0
    blades_left: float = 1.0
    listed: str | None = None


@dataclass(frozen=True)
class Life:
    """Each ship leaves dock clean on its first day, and would gain `fouls_pct` by its last.

    What is `later_` holds from a departure soon after CHANGE_DAY, or from the end of the stay.
    """

    story: str
    fouls_pct: float = 13.0
    stay: Stay | None = None
    designs: tuple[str, ...] = tuple(DESIGNS)
    trades: tuple[str, ...] = ("atlantic", "pacific", "indian", "west_africa")
    holds: tuple[str, ...] = ("rpm", "rpm", "speed")
    ballast_every: int = 3
    wave_cost: float | None = None
    step_minutes: int = 30
    lacks: tuple[str, ...] = ()
    has: tuple[str, ...] = ()
    missing_days: float = 0.0
    log_drift_pct_per_year: float = 0.0
    later_trade: str | None = None
    later_current_kt: float = 0.0
    later_speed: float = 1.0
    later_log: float = 1.0
    later_power_meter: float = 1.0
    later_lacks: tuple[str, ...] = ()


LIVES = {
    "clean": Life("stays clean", 0),
    "fouls": Life("fouls steadily"),
    "idle_lately": Life(
        "fouls suddenly in a long stay, seven weeks ago", 3, Stay(DAYS - 49, 40, grows_pct=17)
    ),
    "idle_long_ago": Life("the same, nine months ago", 3, Stay(DAYS - 274, 40, grows_pct=14)),
    "shallow": Life(
        "clean, moves to a shallow trade",
        0,
        designs=("feeder", "tanker", "panamax", "car_carrier"),
        trades=("atlantic", "west_africa"),
        later_trade="north_sea",
    ),
    "cold": Life(
        "clean, moves from 28 °C to 8 °C",
        0,
        trades=("tropics",),
        later_trade="north",
        has=("sea_temp_c",),
    ),
    "current": Life("fouls, and gains a lasting current of 0.4 kt", later_current_kt=0.4),
    "fuel_only": Life(
        "logs fuel but no power", lacks=("power_kw", "torque_knm"), has=("fuel_kg_h",)
    ),
    "no_waves": Life("logs no waves", lacks=_WAVES),
    "no_position": Life("logs no position", lacks=("lat_deg", "lon_deg")),
    "unlisted_cleaning": Life(
        "is cleaned, and nobody lists it", 16, Stay(DAYS - 70, 2, hull_left=0, blades_left=0)
    ),
    "ballast": Life(
        "sails half the time in ballast", designs=("capesize", "tanker"), ballast_every=2
    ),
    "log_drift": Life("clean, its log drifts by 3 % a year", 0, log_drift_pct_per_year=-3),
    "costly_waves": Life("its waves cost 1.5 times the formula's", wave_cost=1.5),
    "hourly": Life("logs hourly", step_minutes=60),
    "gaps": Life("lacks 30 % of its days", missing_days=0.3),
    "constant_power": Life("holds one power", holds=("power",)),
    "slow_steaming": Life("clean, slows down by a fifth for good", 0, later_speed=0.8),
    "polished": Life(
        "lists a cleaning that was of the propeller alone",
        16,
        Stay(DAYS - 90, 1, blades_left=0, listed="cleanings"),
    ),
    "docked": Life(
        "is docked, and its log is reset by 2 %",
        22,
        Stay(DAYS - 270, 14, hull_left=0, blades_left=0, listed="dry_dockings"),
        later_log=1.02,
    ),
    "new_power_meter": Life(
        "clean, gets a power meter that reads 7 % more",
        0,
        has=("fuel_kg_h",),
        later_power_meter=1.07,
    ),
    "dead_log": Life("fouls, and its speed log dies", later_lacks=("stw_kt",)),
}
