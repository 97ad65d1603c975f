"""Colours and the small pieces that charts share. Fonts and margins are in static/report.js."""

from collections.abc import Sequence
from typing import Any

from pipelines.reports.parts.content import Spec

# Okabe and Ito (2008), "Color Universal Design": distinct under every common colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072b2", "#e69f00", "#009e73", "#d55e00"
SKY, PURPLE, YELLOW = "#56b4e9", "#cc79a7", "#f0e442"
INK, GREY, PALE = "#1b2733", "#8793a0", "#cdd5dd"
THEORY, MEASURED = BLUE, ORANGE


def _scale(*colours: str) -> list[list[Any]]:
    return [[i / (len(colours) - 1), colour] for i, colour in enumerate(colours)]


# Sequential and diverging scales from ColorBrewer (Brewer, Penn State): YlGnBu and PuOr.
AMOUNT = _scale("#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#0c2c84")
SIGNED = _scale("#b35806", "#f1a340", "#fee0b6", "#e8e8e8", "#d8daeb", "#998ec3", "#542788")
# Matplotlib's cyclic `twilight`, from following seas round to head seas. Headings are folded, so
# the other half of the circle mirrors this one and there is no seam.
HEADING = _scale("#e2d9e2", "#9ebbc9", "#6785be", "#5e43a5", "#2f1436")


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def axis(title: str, **more: Any) -> Spec:
    return {"title": {"text": title}, **more}


def date_axis(**more: Any) -> Spec:
    return {"type": "date", **more}


def day_axis(**more: Any) -> Spec:
    return date_axis(nticks=8, tickangle=0, tickformat="%-d %b\n%Y", **more)


def name_axis(names: Sequence[str], **more: Any) -> Spec:
    """A vertical axis of users' names, the first on top. Plot row i at y = i."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [name if len(name) <= 24 else name[:23] + "…" for name in names],
        "range": [len(names) - 0.4, -0.6],
        "showgrid": False,
        "zeroline": False,
        "ticks": "",
        **more,
    }


def rows_height_px(rows: int) -> int:
    """The height of a chart with a `name_axis`."""
    return max(180, 100 + 24 * rows)


def colour_bar(title: str, **more: Any) -> Spec:
    label = {"text": title, "side": "right", "font": {"size": 12}}
    return {"title": label, "thickness": 10, "outlinewidth": 0, "xpad": 4, **more}


def line(x: Any, y: Any, name: str, colour: str, *, dash: str = "solid", **more: Any) -> Spec:
    stroke = {"color": colour, "width": 2, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": stroke} | more
