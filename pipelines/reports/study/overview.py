"""What the weather cost: the study's answer, and the sea margins behind it."""

from dataclasses import dataclass

import numpy as np

from pipelines.reports.parts import words
from pipelines.reports.parts.content import FLEET, Chapter, Figure, Section, Subject, Table
from pipelines.reports.parts.history import History, exact_sum
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Rows
from pipelines.reports.parts.spreads import (
    Month,
    Spreads,
    read_margins,
    read_months,
)
from pipelines.reports.study import margin_charts

_FORCES = f"""
    SELECT vessel_id, least(floor(hs_m * 2), 40) / 2 AS hs_m, count(*) AS n,
           {exact_sum("r_calm_n * w", 1)} AS calm, {exact_sum("r_aw_sc_n * w", 1)} AS waves,
           coalesce({exact_sum("r_wind_n * w", 1)}, 0) AS wind,
           coalesce({exact_sum("r_calm_n * w + 0 * r_wind_n", 1)}, 0) AS calm_with_wind
    FROM (SELECT *, coalesce(duration_s, 600) / 600 AS w FROM residuals)
    WHERE r_aw_sc_n IS NOT NULL AND r_calm_n > 0 AND hs_m IS NOT NULL GROUP BY ALL"""


@dataclass(frozen=True)
class _Overview:
    roster: Roster
    logged: Rows
    forces: Rows
    theory: Spreads
    measured: Spreads
    monthly: dict[str, dict[Subject, list[Month]]]

    def counts(self, subject: Subject) -> tuple[int, int]:
        rows = self.logged.of(subject)
        return int(rows["n"].sum()), int(rows["kept"].sum())

    def means(self, subject: Subject) -> tuple[float | None, float | None]:
        """Mean wave and wind resistance over mean calm-water resistance, each over time."""
        total = {name: np.nansum(values) for name, values in self.forces.of(subject).items()}
        return (
            total["waves"] / total["calm"] if total["calm"] else None,
            total["wind"] / total["calm_with_wind"] if total["calm_with_wind"] else None,
        )

    def answer(self, subject: Subject) -> list[str]:
        logged, kept = self.counts(subject)
        if theory := self.theory.get(subject):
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
        return []

    def figures(self, subject: Subject) -> list[Figure]:
        logged, kept = self.counts(subject)
        if not logged:
            return []
        rows, theory = self.logged.of(subject), self.theory.get(subject)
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

    def table(self, subject: Subject) -> Table:
        rows: list[list[str | Subject]] = []
        for child in self.roster.children(subject):
            logged, kept = self.counts(child)
            row: list[str | Subject] = [child, f"{kept:,}"]
            row.append(words.percent(kept / logged if logged else None, 0))
            for spreads in (self.theory, self.measured):
                if s := spreads.get(child):
                    row += [words.percent(s.q50), words.percent_range(s.q10, s.q90)]
                else:
                    row += [words.UNKNOWN] * 2
            rows.append(row)
        fleet = subject.kind == "fleet"
        caption = "Theory is from wave spectra; measured is from shaft power."
        if not fleet and len(rows) == 1:
            caption += " This class has one vessel, so no sister ship confirms its figures."
        columns = ["Class" if fleet else "Vessel", "Samples kept", "Share kept"]
        columns += ["Theory, median", "10 to 90 %", "Measured, median", "10 to 90 %"]
        return Table(f"Sea margin by {'class' if fleet else 'vessel'}", caption, columns, rows)

    def sections(self, subject: Subject) -> list[Section]:
        bases = {"Theory": self.theory, "Measured": self.measured}
        blocks = [
            self.table(subject) if self.roster.children(subject) else None,
            margin_charts.by_month(subject, self.monthly),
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


def chapter(history: History, logged: Rows) -> Chapter:
    months = np.unique(logged.of(FLEET)["month"]).tolist()
    overview = _Overview(
        history.roster,
        logged,
        history.rows(_FORCES, keys=["hs_m"]),
        read_margins(history, "theory"),
        read_margins(history, "empirical"),
        {
            "Theory": read_months(history, "sea_margin_theory", months),
            "Measured": read_months(history, "sea_margin_empirical", months),
        },
    )
    return Chapter(overview.sections, overview.figures, overview.answer)
