"""What is simulated: the period, the classes and the vessels."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from pipelines.demo.routes import ROUTES
from rawaves_core.ship import Ship

BLOCKS_PER_HOUR = 6
BLOCKS_PER_DAY = 144


@dataclass(frozen=True)
class Scenario:
    """The size and the seed of a simulated fleet. The defaults are `rawaves demo`.

    `grid_deg` and `step_hours` are those of the weather files. With `spectral` off, a closed
    form stands in for the added resistance in waves, for fleets of many million rows.
    """

    classes: int = 6
    vessels: int = 12
    start: date = date(2024, 10, 1)
    days: int = 182
    seed: int = 0
    grid_deg: float = 3.0
    step_hours: int = 6
    faults: bool = True
    spectral: bool = True

    def __post_init__(self) -> None:
        if not 1 <= self.classes <= self.vessels:
            raise ValueError(f"classes must be from 1 to vessels ({self.vessels}): {self.classes}")
        if self.days < 1:
            raise ValueError(f"days must be at least 1: {self.days}")
        if self.grid_deg <= 0 or self.grid_deg % 0.5 or 90 % self.grid_deg:
            raise ValueError(f"grid_deg must be a multiple of 0.5 that divides 90: {self.grid_deg}")
        if self.step_hours not in (1, 2, 3, 6):
            raise ValueError(f"step_hours must be 1, 2, 3 or 6: {self.step_hours}")

    @property
    def blocks(self) -> int:
        return self.days * BLOCKS_PER_DAY

    @property
    def start_s(self) -> float:
        return float(np.datetime64(self.start, "s").astype(np.int64))

    def random(self, *stream: int) -> np.random.Generator:
        """A generator of its own for each part, so that one part's draws move no other's."""
        return np.random.default_rng([self.seed, *stream])


@dataclass(frozen=True)
class Design:
    """A class. `calm_bias` and `wave_bias` are its true resistance over the model's."""

    id: str
    ship_type: str
    lpp_m: float
    beam_m: float
    design_draught_m: float
    block_coefficient: float
    service_kt: float
    sfoc_g_kwh: float | None
    calm_bias: float
    wave_bias: float
    routes: tuple[str, ...]

    @property
    def particulars(self) -> dict[str, str | float]:
        """The class's keys in fleet.toml."""
        keys = ("ship_type", "lpp_m", "beam_m", "design_draught_m", "block_coefficient")
        boxes = self.ship_type == "container"
        return {key: getattr(self, key) for key in keys} | {
            "frontal_area_m2": round(self.beam_m * (0.9 * self.beam_m if boxes else 20.0), -1),
            "anemometer_height_m": round(18 + 0.5 * self.beam_m, 1),
            "propulsive_efficiency": 0.70,
            "mechanical_efficiency": 0.98,
            **({"sfoc_g_kwh": self.sfoc_g_kwh} if self.sfoc_g_kwh else {}),
        }

    @property
    def ship(self) -> Ship:
        return Ship(**self.particulars)  # type: ignore[arg-type]


@dataclass(frozen=True)
class Stay:
    """The port call nearest to the middle of the period, where it is no ordinary one.

    The hull is cleaned in it, unless it gains `growth`. `listed` is the key that has the day in
    fleet.toml.
    """

    days: int
    listed: str | None = None
    growth: float = 0.0


@dataclass(frozen=True)
class SimulatedVessel:
    """`fouling_per_year` is the yearly rise of calm-water power, as a fraction.

    `log_drift_per_year` is a growing scale error of the speed log. A `patchy` logger is off in
    port, and once in mid-ocean.
    """

    id: str
    number: int
    design: Design
    route: str
    fouling_per_year: float
    stay: Stay | None
    log_drift_per_year: float
    lacks: tuple[str, ...]
    patchy: bool


# Typical proportions of each kind of ship, not those of any real one.
# fmt: off
_DESIGNS = (
    Design("panamax", "container", 282.0, 32.2, 12.0, 0.65, 18.5, 174.0, 1.04, 1.05,
           ("north_atlantic", "south_america")),
    Design("capesize", "bulk_carrier", 283.0, 45.0, 16.5, 0.84, 12.5, 168.0, 0.97, 1.10,
           ("iron_ore", "brazil_asia")),
    Design("post_panamax", "container", 334.0, 45.6, 13.5, 0.66, 19.0, 170.0, 0.98, 0.95,
           ("transpacific", "asia_europe")),
    Design("feeder", "container", 160.0, 27.4, 9.0, 0.66, 16.0, None, 1.06, 1.00,
           ("iberia", "australia")),
    Design("megamax", "container", 375.0, 59.0, 15.0, 0.70, 18.0, 165.0, 1.02, 0.90,
           ("asia_europe", "transpacific")),
    Design("product_tanker", "tanker", 174.0, 32.2, 11.0, 0.79, 13.0, 176.0, 1.00, 1.05,
           ("us_gulf", "arabian_sea")),
)
_NAMES = (
    "ALTAIR", "BELLATRIX", "CAPELLA", "DENEB", "ELNATH", "FOMALHAUT",
    "GACRUX", "HADAR", "KOCHAB", "MIRFAK", "POLLUX", "RIGEL",
)
# fmt: on
_FOULING_PER_YEAR = (0.06, 0.20, 0.02, 0.04, 0.18, 0.25, 0.0, 0.06, 0.14, 0.22, 0.04, 0.16)
_STAYS = {1: Stay(2, "cleanings"), 4: Stay(2), 5: Stay(8, "dry_dockings"), 8: Stay(24, growth=0.12)}
_LOG_DRIFT_PER_YEAR = {10: -0.08}
_LACKS = {
    3: ("fuel_kg_h", "sea_temp_c"),
    7: ("wind_rel_speed_ms", "wind_rel_dir_deg"),
    9: ("power_kw",),
    11: ("power_kw", "torque_knm"),
}
_PATCHY = 6


def designs(scenario: Scenario) -> list[Design]:
    """The six base designs, then variants of them in other sizes and on other routes."""
    found = list(_DESIGNS[: scenario.classes])
    for number in range(len(found), scenario.classes):
        base, random = _DESIGNS[number % len(_DESIGNS)], scenario.random(0, number)
        size = random.uniform(0.85, 1.08)
        length, beam, draught, calm, wave = random.uniform(0.96, 1.04, 5).tolist()
        found.append(
            replace(
                base,
                id=f"{base.id}_{number // len(_DESIGNS) + 1}",
                lpp_m=round(base.lpp_m * size * length, 1),
                beam_m=round(base.beam_m * size * beam, 1),
                design_draught_m=round(base.design_draught_m * size * draught, 1),
                calm_bias=base.calm_bias * calm,
                wave_bias=base.wave_bias * wave,
                routes=(*base.routes, list(ROUTES)[number % len(ROUTES)]),
            )
        )
    return found


def vessels(scenario: Scenario) -> list[SimulatedVessel]:
    """The vessels, dealt out to the classes in turn."""
    classes = designs(scenario)
    found = []
    for number in range(scenario.vessels):
        series, kind = divmod(number, len(_NAMES))
        sister, design = number // len(classes), classes[number % len(classes)]
        found.append(
            SimulatedVessel(
                id=f"{_NAMES[kind]}-{series + 1}" if series else _NAMES[kind],
                number=number,
                design=design,
                route=design.routes[sister % len(design.routes)],
                fouling_per_year=_FOULING_PER_YEAR[kind],
                stay=_STAYS.get(kind),
                log_drift_per_year=_LOG_DRIFT_PER_YEAR.get(kind, 0.0) * scenario.faults,
                lacks=_LACKS.get(kind, ()) if scenario.faults else (),
                patchy=scenario.faults and kind == _PATCHY,
            )
        )
    return found
