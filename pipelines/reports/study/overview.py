"""What the weather cost: the answer at the top of a page, and the sea margins behind it."""

from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.reports.parts import words
from pipelines.reports.parts.content import Chapter, Figure, Finding, Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Rows, Spreads, read_rows, read_spreads
from pipelines.reports.study import margin_charts

_SILENCE = np.timedelta64(14, "D")
_YIELD = """
    SELECT vessel_id, count(*) AS n, count_if(kept)::BIGINT AS kept,
           min(time_utc) AS first, max(time_utc) AS last
    FROM samples GROUP BY ALL"""
_FORCES = """
    SELECT vessel_id, least(floor(hs_m * 2), 40) / 2 AS hs_m, count(*) AS n, sum(r_calm_n) AS calm,
           sum(r_aw_sc_n) AS waves, sum(r_wind_n) AS wind,
           sum(r_calm_n) FILTER (r_wind_n IS NOT NULL) AS calm_with_wind
    FROM residuals WHERE r_aw_sc_n IS NOT NULL AND r_calm_n > 0 AND hs_m IS NOT NULL GROUP BY ALL"""


@dataclass(frozen=True)
class _Overview:
    roster: Roster
    logged: Rows
    forces: Rows
    theory: Spreads
    measured: Spreads

    def counts(self, subject: Subject) -> tuple[int, int]:
        rows = self.logged.of(subject)
        return int(rows["n"].sum()), int(rows["kept"].sum())

    def means(self, subject: Subject) -> tuple[float | None, float | None]:
        """Mean wave and wind resistance over mean calm-water resistance."""
        total = {name: np.nansum(values) for name, values in self.forces.of(subject).items()}
        return (
            total["waves"] / total["calm"] if total["calm"] else None,
            total["wind"] / total["calm_with_wind"] if total["calm_with_wind"] else None,
        )

    def answer(self, subject: Subject) -> list[str]:
        logged, kept = self.counts(subject)
        if theory := self.theory.whole.get(subject):
            return [
                f"Wind and waves typically added {words.percent(theory.q50)} to the resistance "
                f"in calm water, and more than {words.percent(theory.q90)} for a tenth of the time."
            ]
        if (waves := self.means(subject)[0]) is not None:
            return [
                f"Waves added {words.percent(waves)} to the resistance in calm water, on average.",
                "There is no wind data, so there is no sea margin.",
            ]
        if kept:
            return ["None of the kept samples has a wave resistance, so there is no sea margin."]
        if logged:
            return [
                f"The filters kept none of the {words.count(logged, 'sample')}, so there is no "
                "sea margin.",
                "The funnel below shows what removed them.",
            ]
        if self.roster.selection.by_date:
            return ["There are no samples in this period."]
        if not self.roster.vessels(subject):
            return ["There are no vessels here yet.", "List them in fleet.toml and run again."]
        return ["There are no samples yet.", "Put logs into telemetry/ and run again."]

    def figures(self, subject: Subject) -> list[Figure]:
        logged, kept = self.counts(subject)
        if not logged:
            return []
        rows, theory = self.logged.of(subject), self.theory.whole.get(subject)
        first, last = rows["first"].min().item().date(), rows["last"].max().item().date()
        spread = theory and f"10 to 90 %: {words.percent_range(theory.q10, theory.q90)}"
        period = f"{words.day(first)} to {words.day(last)}"
        return [
            Figure("Period", words.count((last - first).days + 1, "day"), period),
            Figure("Data kept", words.percent(kept / logged, 0), f"{kept:,} of {logged:,} samples"),
            Figure(
                "Sea margin, median",
                words.percent(theory.q50 if theory else None),
                spread or ("needs wind data" if kept else "needs kept samples"),
            ),
        ]

    def silent_logs(self) -> list[Finding]:
        """Vessels whose log ends well before the fleet's."""
        ends = {v: self.logged.columns["last"][span][0] for v, span in self.logged.spans.items()}
        latest = max(ends.values(), default=None)
        return [
            Finding(
                Subject("vessel", vessel),
                "Log has stopped",
                f"The last sample is from {words.day(end.item())}.",
            )
            for vessel, end in ends.items()
            if latest - end > _SILENCE and vessel not in self.roster.retired
        ]

    def table(self, subject: Subject) -> Table:
        rows: list[list[str | Subject]] = []
        for child in self.roster.children(subject):
            logged, kept = self.counts(child)
            row: list[str | Subject] = [child, f"{kept:,}"]
            row.append(words.percent(kept / logged if logged else None, 0))
            for spreads in (self.theory, self.measured):
                if s := spreads.whole.get(child):
                    row += [words.percent(s.q50), words.percent_range(s.q10, s.q90)]
                else:
                    row += [words.UNKNOWN] * 2
            rows.append(row)
        fleet = subject.kind == "fleet"
        caption = "Theory is from the hindcast's wave spectra; measured is from shaft power."
        if not fleet and len(rows) == 1:
            caption += " This class has one vessel, so no sister ship confirms its figures."
        columns = ["Class" if fleet else "Vessel", "Samples kept", "Share kept"]
        columns += ["Theory, median", "10 to 90 %", "Measured, median", "10 to 90 %"]
        return Table(f"Sea margin by {'class' if fleet else 'vessel'}", caption, columns, rows)

    def sections(self, subject: Subject) -> list[Section]:
        bases = {"Theory": self.theory, "Measured": self.measured}
        blocks = [
            self.table(subject) if self.roster.children(subject) else None,
            margin_charts.by_month(subject, bases),
            margin_charts.by_wave_height(self.forces.of(subject)),
        ]
        if subject.kind == "fleet":
            blocks += margin_charts.by_slenderness(self.roster, bases)
        waves, wind = self.means(subject)
        lead = (
            "The sea margin is the resistance added by wind and waves, as a share of the "
            "resistance in calm water at the same speed."
        )
        if waves is not None:
            lead += f" On average, storms included, waves added {words.percent(waves)}"
            lead += "." if wind is None else f" and wind {words.percent(wind)}."
        return [Section("What the weather cost", lead, blocks)]


def chapter(con: DuckDBPyConnection, roster: Roster) -> Chapter:
    overview = _Overview(
        roster,
        read_rows(con, roster, _YIELD),
        read_rows(con, roster, _FORCES),
        read_spreads(con, roster, "sea_margin_theory", monthly=True),
        read_spreads(con, roster, "sea_margin_empirical", monthly=True),
    )
    return Chapter(overview.sections, overview.silent_logs(), overview.figures, overview.answer)
