"""What the filters removed: a funnel, the yield by month, and the paper's Fig. 4."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ingest.filters import REASONS
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chapter, Chart, Section, Subject
from pipelines.reports.parts.history import History
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Rows
from pipelines.reports.study.timeline import read_timelines, timeline

_REJECTIONS = """
    SELECT vessel_id, array_to_string(reject_reasons, ' ') AS reasons, n FROM (
        SELECT vessel_id, reject_reasons, count(*) AS n FROM samples WHERE NOT kept GROUP BY ALL
    )"""


@dataclass(frozen=True)
class _Filtering:
    roster: Roster
    months: Rows
    rejected: dict[str, Counter[tuple[str, ...]]]
    """For each vessel, its samples by their list of reasons."""

    def funnel(self, subject: Subject) -> Chart | None:
        logged = int(self.months.of(subject)["n"].sum())
        if not logged:
            return None
        first: Counter[str] = Counter()
        applies: Counter[str] = Counter()
        for vessel in self.roster.vessels(subject):
            for reasons, n in self.rejected[vessel].items():
                first[reasons[0]] += n
                for reason in reasons:
                    applies[reason] += n
        steps = [reason for reason in REASONS | dict.fromkeys(sorted(applies), "") if first[reason]]
        removed = [first[reason] for reason in steps]
        left = (logged - np.cumsum([0, *removed])).tolist()
        notes = [
            f"{reason}: {REASONS.get(reason, '')}\nRemoves {first[reason]:,}; "
            f"applies to {applies[reason]:,}"
            for reason in steps
        ]
        sizes = [logged, *removed, left[-1]]
        bars = {
            "type": "bar",
            "orientation": "h",
            "y": list(range(len(sizes))),
            "x": sizes,
            "base": [0, *left[1:], 0],
            "marker": {"color": [style.GREY, *[style.ORANGE] * len(steps), style.BLUE]},
            "text": [words.percent(size / logged) for size in sizes],
            "textposition": "outside",
            "cliponaxis": False,
            "hovertext": [f"{logged:,} logged", *notes, f"{left[-1]:,} kept"],
            "hoverinfo": "text",
        }
        layout = {
            "xaxis": style.axis("Samples of 10 minutes", range=[0, 1.2 * logged]),
            "yaxis": style.name_axis(["Logged", *map(words.reason, steps), "Kept"]),
        }
        caption = "From the top, each filter removes its bar from what the ones above have left."
        height_px = style.rows_height_px(len(sizes))
        return Chart("What each filter removed", caption, [bars], layout, height_px=height_px)

    def by_month(self, subject: Subject) -> Chart | None:
        rows = self.months.of(subject)
        months, index = np.unique(rows["month"], return_inverse=True)
        if len(months) < 2:
            return None
        logged, kept = (np.bincount(index, rows[name]) for name in ("n", "kept"))
        kinds = (("Kept", kept, style.BLUE), ("Rejected", logged - kept, style.ORANGE))
        traces = [
            {"type": "bar", "x": months, "y": n, "name": name, "marker": {"color": colour}}
            | {"hovertemplate": "%{y:,} in %{x|%b %Y}"}
            for name, n, colour in kinds
        ]
        every = f"M{1 + (months[-1] - months[0]).item().days // 180}"
        layout = {
            "xaxis": style.date_axis(tickformat="%b\n%Y", dtick=every, tick0=months[0].item()),
            "yaxis": style.axis("Samples of 10 minutes"),
            "barmode": "stack",
        }
        caption = (
            "A short bar is a month with gaps in the log: a full one has about 4,400 a vessel."
        )
        return Chart("Samples by month", caption, traces, layout)


def chapter(history: History, months: Rows) -> Chapter:
    roster = history.roster
    rejected: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for frame in history.frames(_REJECTIONS, keys=["reasons"]):
        for vessel, reasons, n in frame.iter_rows():
            rejected[vessel][tuple(reasons.split())] += n
    filtering = _Filtering(roster, months, rejected)
    timelines = read_timelines(history, months)

    def sections(subject: Subject) -> list[Section]:
        blocks = [filtering.funnel(subject), filtering.by_month(subject)]
        if subject.kind == "vessel":
            mcr_kw = roster.classes[roster.class_of[subject.name]]["mcr_kw"]
            blocks.append(timeline(timelines.of(subject), mcr_kw))
        lead = (
            "The study keeps only steady sailing in deep, open water, with sound sensors and wave "
            "data. The vessel's model above uses all sailing whose sensors can be believed."
        )
        return [Section("What the filters kept", lead, blocks)]

    return Chapter(sections)
