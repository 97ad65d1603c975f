"""Hull performance on the pages: trends, savings, energy, the bias and sensor health."""

from duckdb import DuckDBPyConnection

from pipelines.reports.hulls.energy import read_energy
from pipelines.reports.hulls.errors import read_errors
from pipelines.reports.hulls.hull import read_hulls
from pipelines.reports.hulls.savings import read_savings
from pipelines.reports.hulls.sensors import read_sensors
from pipelines.reports.parts.content import Chapter, Section, Subject
from pipelines.reports.parts.roster import Roster


def chapter(con: DuckDBPyConnection, roster: Roster) -> Chapter:
    hulls, savings, energy = (
        read_hulls(con, roster),
        read_savings(con, roster),
        read_energy(con, roster),
    )
    errors, sensors = read_errors(con, roster), read_sensors(con, roster)

    def sections(subject: Subject) -> list[Section]:
        if subject.kind == "vessel":
            found = [hulls.section(subject), energy.section(subject), sensors.section(subject)]
        else:
            found = [savings.section(subject), energy.section(subject), errors.section(subject)]
        return [section for section in found if section]

    findings = [*savings.findings(), *hulls.findings(), *sensors.findings()]
    return Chapter(sections, findings, savings.figures, savings.answer)
