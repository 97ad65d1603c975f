"""The study of hulls: trends, ISO 19030, the bias and sensor health."""

from pipelines.reports.hulls.errors import read_errors
from pipelines.reports.hulls.hull import read_hulls
from pipelines.reports.hulls.sensors import read_sensors
from pipelines.reports.parts.content import Chapter, Section, Subject
from pipelines.reports.parts.history import History


def chapter(history: History) -> Chapter:
    given = history.con, history.roster
    hulls, errors, sensors = read_hulls(*given), read_errors(*given), read_sensors(*given)

    def sections(subject: Subject) -> list[Section]:
        if subject.kind == "vessel":
            found = [hulls.section(subject), sensors.section(subject)]
        else:
            found = [errors.section(subject)]
        return [section for section in found if section]

    return Chapter(sections)
