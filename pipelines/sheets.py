"""The answer of one command: as aligned text, or as one HTML page that needs no network."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import plotly.graph_objects as go

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{{ title }}</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1b2733; max-width: 960px; margin: 2em auto;
  padding: 0 1em }
h2 { font-size: 1.15em; margin: 1.8em 0 .2em } p { margin: .2em 0 }
table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums }
th, td { padding: .15em 0 .15em 2em; text-align: right } th { border-bottom: 1px solid #cdd5dd }
tr > :first-child { padding-left: 0; text-align: left; height: .8em }
</style></head><body>
{% macro table(rows) %}<div style="overflow-x: auto"><table>
{% for row in rows %}{% set tag = "th" if loop.first else "td" %}
<tr>{% for cell in row %}<{{ tag }}>{{ cell }}</{{ tag }}>{% endfor %}</tr>{% endfor %}
</table></div>{% endmacro %}
<h1>{{ title }}</h1>
{% for line in lines %}<p>{{ line }}</p>{% endfor %}
{% for rows in tables %}{{ table(rows) }}{% if loop.first %}
{% for line in totals %}<p><b>{{ line }}</b></p>{% endfor %}{% endif %}{% endfor %}
{% for title, caption, chart in charts %}<h2>{{ title }}</h2><p>{{ caption }}</p>{{ chart | safe }}
{% endfor %}
{% for title, lines in notes.items() %}<h2>{{ title }}</h2>
<ul>{% for line in lines %}<li>{{ line }}</li>{% endfor %}</ul>{% endfor %}
</body></html>
"""


def write_sheet(
    path: Path,
    title: str,
    *,
    lines: Sequence[str],
    tables: Sequence[list[tuple[str, ...]]],
    totals: Sequence[str],
    charts: Sequence[tuple[str, str, go.Figure]],
    notes: Mapping[str, list[str]],
) -> None:
    """A table's first row is its header, and a chart comes with its title and caption."""
    from jinja2 import Environment

    config = {"displaylogo": False, "showSendToCloud": False}
    options = {"full_html": False, "config": config, "default_height": "400px"}
    drawn = [
        (heading, caption, figure.to_html(include_plotlyjs=index == 0, **options))
        for index, (heading, caption, figure) in enumerate(charts)
    ]
    page = Environment(autoescape=True).from_string(_PAGE)
    html = page.render(
        title=title, lines=lines, tables=tables, totals=totals, notes=notes, charts=drawn
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(html, encoding="utf-8")
    logging.getLogger("rawaves").info("Wrote %s", path)


def blank_figure(x_title: str, y_title: str, **x_axis: Any) -> go.Figure:
    import plotly.graph_objects as go

    layout = {
        "template": "plotly_white",
        "margin": {"l": 60, "r": 40, "t": 40, "b": 50},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "showlegend": True,
        "modebar": {"orientation": "v"},  # clear of the legend
        "hovermode": "x unified",
        "xaxis": {"title": {"text": x_title}, "hoverformat": ".3~r", **x_axis},
        "yaxis": {"title": {"text": y_title}, "hoverformat": ".3~r", "rangemode": "tozero"},
    }
    return go.Figure(layout=layout)


def aligned(rows: list[tuple[str, ...]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return [
        "   ".join([label.ljust(first), *map(str.rjust, cells, others)]).rstrip()
        for label, *cells in rows
    ]
