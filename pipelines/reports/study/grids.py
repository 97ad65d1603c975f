"""The paper's scatter plots as grids of cells, so that a page's size does not grow with its data.

DuckDB counts the samples in fine cells, once for all pages. Each page then joins these into as
many cells as read well over the range that its own data span.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pipelines.reports.parts import style
from pipelines.reports.parts.content import Chart, Spec, Subject
from pipelines.reports.parts.history import History, exact_sum
from pipelines.reports.parts.rows import Columns, Rows, distinct

_MOST_CELLS = 48
_BLUR_CELLS = 1.5
_FEWEST_FOR_DENSITY = 200


@dataclass(frozen=True)
class Scale:
    """An axis: SQL over `residuals`, and the width of the finest cell."""

    sql: str
    title: str
    unit: str
    step: float
    tail: float = 0.001
    """The share of samples that may be left off each end, lest a wild value squash the rest."""

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    @property
    def cell(self) -> str:
        return f"floor(({self.sql}) * {1 / self.step}::DOUBLE)"


@dataclass(frozen=True)
class Colour:
    """What colours a cell: the mean of this SQL over its samples."""

    sql: str
    title: str
    look: Spec = field(default_factory=lambda: {"colorscale": style.AMOUNT})
    ticks: Spec = field(default_factory=dict)
    density_lines: str = style.ORANGE


# A ship that creeps through a storm meets many times her calm-water resistance.
STORM_TAIL = 0.01
HS = Scale("hs_m", "Significant wave height Hs", "m", 0.1, tail=1e-4)
TZ = Scale("tz_s", "Zero-crossing period Tz", "s", 0.25, tail=1e-4)
BY_HEADING = Colour(
    "wave_heading_deg",
    "Wave heading (°)",
    {"colorscale": style.HEADING, "zmin": 0, "zmax": 180},
    {"tickvals": [0, 90, 180], "ticktext": ["0\nastern", "90\nbeam", "180\nahead"]},
)


@dataclass(frozen=True)
class Grid:
    x: Scale
    y: Scale
    colour: Colour | None
    rows: Rows

    def chart(
        self, subject: Subject, title: str, caption: str, *extra: Spec, density: bool = True
    ) -> Chart | None:
        """The cells with `extra` traces on top; None without samples."""
        fine = self.rows.of(subject)
        if not len(fine["n"]):
            return None
        column, x_edges = join_cells(fine["x"], fine["n"], self.x)
        row, y_edges = join_cells(fine["y"], fine["n"], self.y)
        shape = (len(y_edges) - 1, len(x_edges) - 1)
        shown = (row >= 0) & (column >= 0)
        size = shape[0] * shape[1]
        index = np.where(shown, row * shape[1] + column, size)

        def total(name: str) -> NDArray:
            return np.bincount(index, fine[name], size)[:size].reshape(shape)

        n = total("n")
        place = _place(x_edges, y_edges)
        hover = f"%{{x:.3~f}} {self.x.unit}, %{{y:.3~f}} {self.y.unit}<br>%{{customdata:,}} samples"
        cells = {"type": "heatmap", "customdata": n, "hoverongaps": False, **place}
        with np.errstate(invalid="ignore", divide="ignore"):
            if self.colour and fine["coloured"].any():
                cells |= {"z": total("colour") / total("coloured"), **self.colour.look}
                cells["colorbar"] = style.colour_bar(self.colour.title, **self.colour.ticks)
                hover += f"<br>{self.colour.title}: %{{z:.1f}}"
            else:
                cells |= {"z": np.where(n > 0, 100 * n / fine["n"].sum(), np.nan), "zmin": 0}
                cells |= {"colorscale": style.AMOUNT, "colorbar": style.colour_bar("Samples (%)")}
        traces = [cells | {"hovertemplate": hover + "<extra></extra>"}]
        if density and n.sum() >= _FEWEST_FOR_DENSITY and min(shape) > 2:
            stroke = self.colour.density_lines if self.colour else style.ORANGE
            traces.append(_density_lines(n, stroke) | place)
            caption += " Contours enclose 20, 40, 60 and 80\N{NO-BREAK SPACE}% of the samples."
        layout = {
            "xaxis": style.axis(self.x.label, range=x_edges[[0, -1]].tolist(), zeroline=False),
            "yaxis": style.axis(self.y.label, range=y_edges[[0, -1]].tolist()),
            "showlegend": any("name" in trace for trace in extra),
        }
        return Chart(title, caption, [*traces, *extra], layout)


def read_grid(
    history: History,
    x: Scale,
    y: Scale,
    colour: Colour | None = None,
    *,
    by: str = "class_id",
    source: str = "residuals",
) -> Grid:
    tint = colour.sql if colour else "NULL::DOUBLE"
    query = f"""
        SELECT * FROM (
            SELECT {by}, {x.cell} AS x, {y.cell} AS y, count(*) AS n, count(*) FILTER (bimodal)
                   AS bimodal, coalesce({exact_sum(tint)}, 0) AS colour, count({tint}) AS coloured
            FROM {source} GROUP BY ALL
        ) WHERE isfinite(x) AND isfinite(y)"""
    return Grid(x, y, colour, history.rows(query, keys=["x", "y"]))


def join_cells(fine: NDArray, n: NDArray, scale: Scale) -> tuple[NDArray, NDArray]:
    """The coarse cell of each fine one (-1 in the tails), and the edges of the coarse cells."""
    fine, inverse = distinct(fine)
    below = np.cumsum(np.bincount(inverse, n))
    cut = int(scale.tail * below[-1])
    low, high = fine[np.searchsorted(below, [cut + 1, below[-1] - cut])]
    room = (high - low) // 5  # So that a cloud is not cut off where it only thins out.
    near = fine[(fine >= low - room) & (fine <= high + room)]
    low, high = near.min(), near.max()
    least = max((high - low + 1) / _MOST_CELLS, 1)
    decade = 10 ** np.floor(np.log10(least))
    factor = next(decade * f for f in (1, 2, 4, 5, 10) if decade * f >= least)
    first, last = low // factor, high // factor
    coarse = fine // factor
    index = np.where((coarse >= first) & (coarse <= last), coarse - first, -1).astype(int)
    return index[inverse], np.arange(first, last + 2) * factor * scale.step


def histogram(fine: Columns, along: str, scale: Scale, *counts: str) -> tuple[NDArray, ...]:
    """Centres of the bars, then each of `counts` summed into them."""
    index, edges = join_cells(fine[along], fine["n"], scale)
    shown = index >= 0
    sums = (np.bincount(index[shown], fine[name][shown], len(edges) - 1) for name in counts)
    return (edges[:-1] + edges[1:]) / 2, *sums


def _place(x_edges: NDArray, y_edges: NDArray) -> Spec:
    dx, dy = float(x_edges[1] - x_edges[0]), float(y_edges[1] - y_edges[0])
    return {"x0": float(x_edges[0]) + dx / 2, "dx": dx, "y0": float(y_edges[0]) + dy / 2, "dy": dy}


def share_enclosed(n: NDArray) -> NDArray:
    """For each cell, the per cent of the samples that lie where the smoothed density is higher."""
    down, across = (
        np.exp(-0.5 * ((np.arange(size) - np.arange(size)[:, None]) / _BLUR_CELLS) ** 2)
        for size in n.shape
    )
    smooth = (down @ n @ across).ravel()
    order = np.argsort(-smooth)
    counts = n.ravel()[order]
    share = np.empty(n.size)
    share[order] = 100 * (np.cumsum(counts) - counts / 2) / counts.sum()
    return share.reshape(n.shape)


def _density_lines(n: NDArray, colour: str) -> Spec:
    return {
        "type": "contour",
        "z": np.rint(share_enclosed(n)).astype(np.uint8),
        "contours": {"coloring": "none", "start": 20, "end": 80, "size": 20},
        "line": {"color": colour, "width": 1.3},
        "hoverinfo": "skip",
        "showscale": False,
        "showlegend": False,
    }
