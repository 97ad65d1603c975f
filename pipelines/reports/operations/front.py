"""All that stands above the fleet study, for every page."""

from collections.abc import Callable
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.reports.operations import curves, voyages, weather
from pipelines.reports.operations.attention import sort_findings
from pipelines.reports.operations.energy import read_energy
from pipelines.reports.operations.fuel import read_fuel
from pipelines.reports.operations.hull import read_hull_history
from pipelines.reports.operations.power import read_power
from pipelines.reports.operations.savings import sort_savings
from pipelines.reports.operations.screen import Screen, first_screen
from pipelines.reports.operations.today import Today
from pipelines.reports.parts.content import Section, Subject
from pipelines.reports.parts.roster import Roster


@dataclass(frozen=True)
class Front:
    screen: Callable[[Subject], Screen]
    sections: Callable[[Subject], list[Section]]


def read_front(con: DuckDBPyConnection, roster: Roster, today: Today) -> Front:
    attention, savings = sort_findings(roster, today), sort_savings(roster, today)
    fuel, energy = read_fuel(con, roster, today), read_energy(con, roster)
    hull, power = read_hull_history(con, roster, today), read_power(con, fuel)
    passages, products = voyages.read_voyages(con), weather.read_products(con)

    def sections(page: Subject) -> list[Section]:
        own = [savings.section(page)]
        if page.kind == "vessel":
            own = [
                hull.section(page, products[page.name]),
                power.section(page),
                voyages.section(passages[page.name], fuel, page),
                curves.section(today, page),
                power.checks(page),
            ]
        last = [attention.section(page), weather.section(products, roster, page)]
        return [*own, energy.section(page), *last]

    return Front(lambda page: first_screen(page, fuel, savings, attention), sections)
