"""Box plots of a residual, with each box's share of the samples (the paper's Figs. 11 and 16)."""

from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chart, Subject
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.spreads import (
    Spreads,
)

_MOST_SISTERS = 12


def box_plot(roster: Roster, subject: Subject, spreads: Spreads, what: str) -> Chart | None:
    """A box for each class of the fleet or vessel of a class; a vessel stands among its sisters."""
    if subject not in spreads:
        return None
    group = roster.parents(subject)[-1] if subject.kind == "vessel" else subject
    pages = [page for page in roster.children(group) if page in spreads]
    if subject.kind == "vessel" and len(pages) > _MOST_SISTERS:
        pages = [subject, group]
    boxes = [spreads[page] for page in pages]
    names = [page.name for page in pages]
    traces = []
    for colour, chosen in ((style.BLUE, True), (style.GREY, False)):
        rows = [i for i, page in enumerate(pages) if (subject in (page, group)) == chosen]
        traces.append(
            {
                "type": "box",
                "orientation": "h",
                "y": rows,
                "lowerfence": [100 * min(boxes[i].whiskers[0], boxes[i].q25) for i in rows],
                "q1": [100 * boxes[i].q25 for i in rows],
                "median": [100 * boxes[i].q50 for i in rows],
                "q3": [100 * boxes[i].q75 for i in rows],
                "upperfence": [100 * max(boxes[i].whiskers[1], boxes[i].q75) for i in rows],
                "line": {"color": colour, "width": 1.5},
                "width": 0.5,
                "hoverinfo": "x",
            }
        )
    shares = [words.percent(box.n / spreads[group].n) for box in boxes]
    traces.append({"type": "scatter", "x": [None], "y": [0], "yaxis": "y2", "hoverinfo": "skip"})
    layout = {
        "xaxis": style.axis("Residual (% of calm water)", hoverformat=".1f"),
        "yaxis": style.name_axis(names),
        "yaxis2": style.name_axis(shares, overlaying="y", side="right", matches="y"),
        "showlegend": False,
    }
    return Chart(
        f"{what}, by {'class' if subject.kind == 'fleet' else 'vessel'}",
        "A box holds half of the samples and sits on zero where the two agree; the share of the "
        "samples is on the right, and outliers are left off.",
        [trace for trace in traces if trace["y"]],
        layout,
        wide=len(pages) > _MOST_SISTERS,
        height_px=style.rows_height_px(len(pages)),
    )
