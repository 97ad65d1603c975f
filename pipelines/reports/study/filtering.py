"""What the filters removed: a funnel, the yield by month, and the paper's Fig. 4."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from ingest.filters import REASONS
from pipelines.reports.parts import style, words
from pipelines.reports.parts.content import Chapter, Chart, Finding, Section, Subject
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Rows, read_rows
from pipelines.reports.study.timeline import read_timelines, timeline

# Share of a vessel's samples under way from which a reason needs attention, and what to say.
_ALARMS = {
    "no_waves": (0.05, "Missing weather", "have no wave data. Fetch ERA5, or add wave files"),
    "frozen": (0.05, "Frozen sensor", "repeat the same speed or power"),
    "offset": (0.05, "Sensor offset", "follow a sudden step in speed or power"),
    "position": (0.05, "Bad positions", "have no believable position"),
    "stw_sog": (0.15, "Speed log disagrees with GPS", "fail the comparison of STW with SOG"),
}
_LOW_YIELD = 0.25
_REJECTIONS = """
    SELECT vessel_id, reject_reasons, count(*) FROM samples WHERE NOT kept GROUP BY ALL"""


@dataclass(frozen=True)
class _Filtering:
    roster: Roster
    months: Rows
    rejected: dict[str, Counter[tuple[str, ...]]]
    """For each vessel, its samples by their list of reasons."""

    def funnel(self, subject: Subject) -> Chart | None:
        logged = int(self.months.of(subject)["n_samples"].sum())
        if not logged:
            return None
        first: Counter[str] = Counter()
        applies: Counter[str] = Counter()
        for vessel in self.roster.vessels(subject):
            for reasons, n in self.rejected[vessel].items():
                first[reasons[0]] += n
                for reason in reasons:
                    applies[reason] += n
        steps = [reason for reason in REASONS | applies if first[reason]]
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
        if not len(months):
            return None
        logged, kept = (np.bincount(index, rows[name]) for name in ("n_samples", "n_kept"))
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

    def findings(self, vessel: str) -> list[Finding]:
        subject = Subject("vessel", vessel)
        rows = self.months.of(subject)
        logged, kept = int(rows["n_samples"].sum()), int(rows["n_kept"].sum())
        if not logged:
            return [Finding(subject, "No data", "No samples were logged.")]
        moving = {key: n for key, n in self.rejected[vessel].items() if "low_speed" not in key}
        under_way = kept + sum(moving.values())
        if not under_way:
            return [Finding(subject, "Little data kept", "No sample was taken under way.")]
        counts = Counter[str]()
        for reasons, n in moving.items():
            # Without a position there is no weather either, and fetching more would not help.
            counts.update({r: n for r in reasons if r != "no_waves" or "position" not in reasons})
        found = [
            Finding(subject, topic, f"{words.percent(share, 0)} of the samples under way {text}.")
            for reason, (limit, topic, text) in _ALARMS.items()
            if (share := counts[reason] / under_way) >= limit
        ]
        if kept < _LOW_YIELD * under_way:
            text = (
                f"{words.percent(kept / under_way, 0)} of the samples under way are kept; the "
                f"commonest reason is “{words.reason(counts.most_common(1)[0][0])}”."
            )
            found.append(Finding(subject, "Little data kept", text))
        return found


def chapter(con: DuckDBPyConnection, roster: Roster) -> Chapter:
    rejected: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for vessel, reasons, n in sorted(con.execute(_REJECTIONS).fetchall()):
        rejected[vessel][tuple(reasons)] = n
    months = read_rows(con, roster, "SELECT vessel_id, month, n_samples, n_kept FROM filter_yield")
    filtering = _Filtering(roster, months, rejected)
    timelines = read_timelines(con, roster)

    def sections(subject: Subject) -> list[Section]:
        blocks = [filtering.funnel(subject), filtering.by_month(subject)]
        if subject.kind == "vessel":
            mcr_kw = roster.classes[roster.class_of[subject.name]]["mcr_kw"]
            blocks.append(timeline(timelines.of(subject), mcr_kw))
        lead = "Only steady sailing in deep water, with sound sensors and wave data, is kept."
        return [Section("What the filters kept", lead, blocks)]

    findings = [found for vessel in roster.class_of for found in filtering.findings(vessel)]
    return Chapter(sections, findings)
