"""A page's first screen: what to do now, fuel by cause, and a row for each vessel."""

from dataclasses import dataclass

from pipelines.reports.operations.attention import Attention, Task
from pipelines.reports.operations.fuel import Cause, FuelUse
from pipelines.reports.operations.savings import Savings
from pipelines.reports.parts import words
from pipelines.reports.parts.content import FLEET, Subject, Table


@dataclass(frozen=True)
class Screen:
    headline: str
    details: str
    causes: list[Cause]
    note: str
    tasks: list[Task]
    findings: int
    vessels: Table | None


def first_screen(page: Subject, fuel: FuelUse, savings: Savings, attention: Attention) -> Screen:
    headline, *details = savings.answer(page) or _without_a_hull(page, fuel)
    roster = fuel.roster
    if roster.selection.by_date and not roster.logged.intersection(roster.vessels(page)):
        details.append("There are no samples in this period.")
    return Screen(
        headline,
        " ".join(filter(None, details)),
        fuel.causes(page),
        fuel.note(page),
        attention.tasks(page),
        len(attention.pages[page]),
        _vessels(page, fuel, savings, attention) if page.kind != "vessel" else None,
    )


def _without_a_hull(page: Subject, fuel: FuelUse) -> list[str]:
    roster, models = fuel.roster, fuel.today.models
    if not (names := roster.vessels(page)):
        return ["There are no vessels here yet.", "List them in fleet.toml and run again."]
    if not (reasons := [models[name]["hull_reason"] for name in names if name in models]):
        if not roster.logged.intersection(names) and not roster.selection.by_date:
            return ["There are no samples yet.", "Put logs into telemetry/ and run again."]
        if roster.retired.issuperset(names):
            return ["Only the fleet study is kept of what has left the fleet."]
        return [
            "There is no ship model yet.",
            "`rawaves run` adds fuel by cause, savings and findings. The fleet study is below.",
        ]
    rows = [row for row in fuel.of(page) if row["measured_hours"] > 0]
    hulls = "The hull is not judged." if len(names) == 1 else "No hull is judged."
    why = reasons[0] if len(set(reasons)) == 1 else "Each vessel's page says why."
    if roster.retired.issuperset(names):
        why = "What has left the fleet needs no cleaning."
    if page.kind != "vessel" or not rows:
        return [hulls, why]
    row = rows[0]
    measured, other = (
        1000 * row[key] / row["measured_hours"] for key in ("measured_mwh", "other_mwh")
    )
    return [
        f"Under way, {page.name} took {words.number(measured, 0, 'kW')} and burnt "
        f"{words.number(24 * row['fuel_t'] / row['hours'], 1, 't')} a day.",
        f"Its model, fitted to this log, expects {words.number(measured - other, 0, 'kW')}.",
        hulls,
        why,
    ]


def _vessels(page: Subject, fuel: FuelUse, savings: Savings, attention: Attention) -> Table | None:
    roster, today = fuel.roster, fuel.today
    ranked = [row["vessel_id"] for row in savings.of(page)]
    rows: list[list[str | Subject]] = []
    for name in dict.fromkeys([*ranked, *roster.vessels(page)]):
        vessel, hull, sums = (
            Subject("vessel", name),
            today.savings.get(name, {}),
            fuel.sums.get(name),
        )
        due = name in savings.due
        judged = hull.get("fuel_t_per_year") is not None
        saves = judged and hull["low_fuel_t_per_year"] > 0
        weather = None
        if sums and sums["fuel_t"] > 0 and (fuel.told(sums, "wind") or fuel.told(sums, "waves")):
            weather = (sums["fuel_wind_t"] + sums["fuel_waves_t"]) / sums["fuel_t"]
        money, days = hull.get("money_per_year"), hull.get("payback_days")
        pressing = [row for row in attention.pages[vessel] if row["severity"] != "low"]
        rows.append(
            [
                vessel,
                "Clean" if due else "Check" if pressing else "",
                words.number(hull["added_power_pct"], 0, "%") if judged else "",
                words.interval(hull["low_pct"], hull["high_pct"], 0, "%") if judged else "",
                words.about(hull["fuel_t_per_year"]) if saves else words.UNKNOWN * judged,
                words.about(money, hull["currency"]) if saves and money else "",
                words.number(days) if due and days is not None else "",
                words.amount(sums["fuel_t"]) if sums else "",
                "" if weather is None else words.percent(weather, 0),
                "" if (error := today.error_pct(name)) is None else words.number(error, 1, "%"),
                Subject("class", roster.class_of[name]) if page == FLEET else "",
            ]
        )
    columns = ["Vessel", "Do", "Hull adds", "95 % interval", "Cleaning saves (t/year)"]
    columns += ["Money a year", "Payback (days)", "Fuel burnt (t)", "Of it weather", "Model error"]
    return Table("Vessels", "", [*columns, "Class"], rows) if rows else None
