"""From the chapters' content to a page of HTML."""

import html
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from importlib.metadata import version
from itertools import compress
from pathlib import Path
from urllib.parse import quote

from duckdb import DuckDBPyConnection
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup, escape

from pipelines.reports import assets
from pipelines.reports.chapters import read_study
from pipelines.reports.operations.front import Front, read_front
from pipelines.reports.operations.today import read_today
from pipelines.reports.parts import words
from pipelines.reports.parts.content import FLEET, Chapter, Chart, Section, Subject, Table
from pipelines.reports.parts.history import open_history
from pipelines.reports.parts.paths import page_paths
from pipelines.reports.parts.roster import Roster, read_roster
from pipelines.reports.parts.selection import Selection, narrowed

_NUMBERS = re.compile(rf"(?:(?:[−+\-<>≈]? ?\d[^\0]{{0,30}}|{words.UNKNOWN})?\0)*")
_MARKUP = re.compile("[<>&`]")
_CODE = re.compile(r"`(rawaves [a-z]+|assumptions)`")


@dataclass(frozen=True)
class Report:
    """All that the pages need. It no longer depends on the connection."""

    roster: Roster
    front: Front
    study: Sequence[Chapter]
    paths: dict[Subject, str]
    footer: str


def read_report(
    con: DuckDBPyConnection, selection: Selection, since: dict[str, date] | None = None
) -> Report:
    today = read_today(con)
    with narrowed(con, selection):
        roster = read_roster(con, selection)
        front = read_front(con, roster, today)
        history = open_history(con, roster, since)
        study = read_study(history)
        history.drop_unused()
    last_run = con.execute("SELECT max(started_utc) FROM runs").fetchall()[0][0]
    footer = f"rawaves {version('rawaves')}"
    if last_run:
        footer += f", run of {words.day(last_run)}, {last_run:%H:%M} UTC"
    return Report(roster, front, study, page_paths(roster.subjects()), footer)


def render(report: Report, subject: Subject, *, single_file: bool = False) -> str:
    screen = report.front.screen(subject)
    front = _laid_out(report.front.sections(subject))
    study = _laid_out(part for chapter in report.study for part in chapter.sections(subject))
    charts = [_figure(chart) for chart in _charts(front + study)]
    root = "" if subject == FLEET else "../"

    def name(page: Subject) -> Markup:
        text = escape(page.name or "Fleet")
        if single_file or page == subject or page not in report.paths:
            return text
        return Markup(f'<a href="{root}{quote(report.paths[page])}">{text}</a>')

    return _template().render(
        subject=subject,
        parents=report.roster.parents(subject),
        subtitle=_subtitle(report.roster, subject),
        simulated=report.roster.simulated,
        screen=screen,
        vessels=_tidied(screen.vessels),
        front=front,
        study=study,
        answers=[chapter.answer(subject) for chapter in report.study],
        figures=[figure for chapter in report.study for figure in chapter.figures(subject)],
        footer=report.footer,
        name=name,
        cells=lambda table: _cells(table, name),
        root=root,
        data=None if single_file else assets.script_data(charts),
        packed=_packed(charts) if single_file else None,
    )


def _laid_out(sections: Iterable[Section]) -> list[Section]:
    return [
        replace(section, blocks=_arranged(blocks))
        for section in sections
        if (blocks := [block for block in map(_tidied, section.blocks) if block])
    ]


def _packed(charts: list[dict]) -> dict[str, str]:
    return {
        "style": (assets.STATIC / "report.css").read_text(encoding="utf-8"),
        "unpack": (assets.STATIC / "unpack.js").read_text(encoding="utf-8"),
        "data": assets.packed_data(charts),
        "library": assets.packed_library(),
    }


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
        parts += [size, "" if ship["type_guessed"] else (ship["ship_type"] or "").replace("_", " ")]
    if subject.kind == "vessel" and subject.name in roster.retired:
        parts.append("no longer in the fleet")
    days = (("from", roster.selection.first_day), ("to", roster.selection.last_day))
    parts.append(" ".join(f"{word} {words.day(day)}" for word, day in days if day))
    return " · ".join(filter(None, parts))


def _typeset(text: str) -> Markup:
    """Plain text, with our own commands as code, and no line that starts with a per cent sign."""
    text = html.escape(text).replace(" %", "\N{NO-BREAK SPACE}%")
    return Markup(_CODE.sub(r"<code>\1</code>", text))


def _cells(table: Table, name: Callable[[Subject], Markup]) -> Markup:
    """A table's head and body. A fleet has half a million cells: too many for the template."""
    head, columns, row = [], [], ""
    for i, (title, *cells) in enumerate(zip(table.columns, *table.rows, strict=True)):
        texts = [cell for cell in cells if isinstance(cell, str)]
        joined = "\0".join(texts)
        numeric = i > 0 and len(texts) == len(cells) and _NUMBERS.fullmatch(joined + "\0")
        start = ' class="n"' if numeric else ' class="t"' if len(joined) > 40 * len(cells) else ""
        if len(texts) < len(cells) or _MARKUP.search(joined):
            cells = [_typeset(cell) if isinstance(cell, str) else name(cell) for cell in cells]
        head.append(f'<th scope="col"{start}>{html.escape(title)}</th>')
        row += f"<td{start}>{{}}</td>"
        columns.append(cells)
    body = "".join(map(f"<tr>{row}</tr>\n".format, *columns))
    return Markup(f"<thead><tr>{''.join(head)}</tr></thead>\n<tbody>\n{body}</tbody>")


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
    environment.filters["typeset"] = _typeset
    return environment.get_template("page.html")
