"""From the chapters' content to a page of HTML."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from itertools import compress
from pathlib import Path
from urllib.parse import quote

from duckdb import DuckDBPyConnection
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from pipelines.reports import assets
from pipelines.reports.chapters import CHAPTERS
from pipelines.reports.parts import words
from pipelines.reports.parts.content import FLEET, Chapter, Chart, Finding, Section, Subject, Table
from pipelines.reports.parts.paths import page_paths
from pipelines.reports.parts.roster import Roster, read_roster
from pipelines.reports.parts.selection import Selection, narrowed

_NUMBER = re.compile(rf"[−+\-<>≈]? ?\d|{words.UNKNOWN}$")


@dataclass(frozen=True)
class Report:
    """All that the pages need. It no longer depends on the connection."""

    roster: Roster
    chapters: Sequence[Chapter]
    findings: dict[Subject, dict[str, list[Finding]]]
    paths: dict[Subject, str]
    footer: str


def read_report(con: DuckDBPyConnection, selection: Selection) -> Report:
    with narrowed(con, selection):
        roster = read_roster(con, selection)
        chapters = [read(con, roster) for read in CHAPTERS]
    findings: dict[Subject, dict[str, list[Finding]]] = {s: {} for s in roster.subjects()}
    paths = page_paths(roster.subjects())
    found = [item for chapter in chapters for item in chapter.findings if item.subject in roster]
    # What is wrong on board comes before the standing caveats of a class.
    for finding in sorted(found, key=lambda finding: finding.subject.kind == "class"):
        pages = [finding.subject, *roster.parents(finding.subject)]
        if finding.subject.kind == "class":
            pages += roster.children(finding.subject)
        for page in pages:
            findings[page].setdefault(finding.topic, []).append(finding)
    last_run = con.execute("SELECT max(started_utc) FROM runs").fetchall()[0][0]
    footer = f"rawaves {version('rawaves')}"
    if last_run:
        footer += f", run of {words.day(last_run)}, {last_run:%H:%M} UTC"
    return Report(roster, chapters, findings, paths, footer)


def render(report: Report, subject: Subject, *, single_file: bool = False) -> str:
    sections = [
        replace(section, blocks=_arranged(blocks))
        for chapter in report.chapters
        for section in chapter.sections(subject)
        if (blocks := [block for block in map(_tidied, section.blocks) if block])
    ]
    charts = [_figure(chart) for chart in _charts(sections)]
    root = "" if subject == FLEET else "../"

    def link(page: Subject) -> str | None:
        if single_file or page == subject or page not in report.paths:
            return None
        return root + quote(report.paths[page])

    return _template().render(
        subject=subject,
        parents=report.roster.parents(subject),
        subtitle=_subtitle(report.roster, subject),
        simulated=report.roster.simulated,
        answers=[chapter.answer(subject) for chapter in report.chapters],
        figures=[figure for chapter in report.chapters for figure in chapter.figures(subject)],
        findings={
            topic: _by_text(findings) for topic, findings in report.findings[subject].items()
        },
        sections=sections,
        footer=report.footer,
        link=link,
        root=root,
        data=None if single_file else assets.script_data(charts),
        packed=_packed(charts) if single_file else None,
    )


def _packed(charts: list[dict]) -> dict[str, str]:
    return {
        "style": (assets.STATIC / "report.css").read_text(encoding="utf-8"),
        "unpack": (assets.STATIC / "unpack.js").read_text(encoding="utf-8"),
        "data": assets.packed_data(charts),
        "library": assets.packed_library(),
    }


def _by_text(findings: list[Finding]) -> dict[str, list[Subject]]:
    subjects = defaultdict(list)
    for finding in findings:
        subjects[finding.text].append(finding.subject)
    return {text: sorted(pages, key=lambda page: page.name) for text, pages in subjects.items()}


def _tidied(block: Chart | Table | str | None) -> Chart | Table | str | None:
    """A table without its empty columns."""
    if not isinstance(block, Table) or not block.rows:
        return block
    used = [any(cells) for cells in zip(*block.rows, strict=True)]
    rows = [list(compress(row, used)) for row in block.rows]
    return replace(block, columns=list(compress(block.columns, used)), rows=rows)


def _arranged(blocks: list[Chart | Table | str]) -> list[Chart | Table | str]:
    """Half-width charts stand in pairs; one left without a partner takes the whole row."""
    arranged: list[Chart | Table | str] = []
    while blocks:
        first, *blocks = blocks
        second = blocks[0] if blocks else None
        if not isinstance(first, Chart) or first.wide:
            arranged.append(first)
        elif isinstance(second, Chart) and not second.wide:
            height_px = max(first.height_px, second.height_px)
            arranged += [replace(chart, height_px=height_px) for chart in (first, second)]
            blocks = blocks[1:]
        else:
            arranged.append(replace(first, wide=True))
    return arranged


def _charts(sections: list[Section]) -> list[Chart]:
    return [block for section in sections for block in section.blocks if isinstance(block, Chart)]


def _figure(chart: Chart) -> dict:
    return {"title": chart.title, "data": chart.traces, "layout": chart.layout}


def _subtitle(roster: Roster, subject: Subject) -> str:
    parts = []
    if subject == FLEET:
        parts.append(words.count(len(roster.classes), "class"))
        if roster.selection.classes:
            parts[-1] += " selected"
    if subject.kind != "vessel":
        parts.append(words.count(len(roster.vessels(subject)), "vessel"))
    if subject != FLEET:
        ship = roster.classes[
            subject.name if subject.kind == "class" else roster.class_of[subject.name]
        ]
        size = f"{words.number(ship['lpp_m'])} × {words.number(ship['beam_m'], 1, 'm')}"
        parts += [size, (ship["ship_type"] or "").replace("_", " ")]
    if subject.kind == "vessel" and subject.name in roster.retired:
        parts.append("no longer in the fleet")
    days = (("from", roster.selection.first_day), ("to", roster.selection.last_day))
    parts.append(" ".join(f"{word} {words.day(day)}" for word, day in days if day))
    return " · ".join(filter(None, parts))


def _number_columns(table: Table) -> list[bool]:
    return [
        i > 0 and all(isinstance(c, str) and len(c) < 32 and _NUMBER.match(c) for c in cells if c)
        for i, (_, *cells) in enumerate(zip(table.columns, *table.rows, strict=True))
    ]


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    environment.filters["number_columns"] = _number_columns
    return environment.get_template("page.html")
