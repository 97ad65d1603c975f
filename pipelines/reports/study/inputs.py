"""What the results rest on: sensors, particulars, assumptions and files."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.reports.parts import words
from pipelines.reports.parts.content import FLEET, Chapter, Finding, Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import read_rows

_SENSORS = {
    "stw_kt": "speed log",
    "sog_kt": "GPS speed",
    "power_kw": "power meter",
    "torque_knm": "torque meter",
    "rpm": "shaft speed",
    "wind_rel_speed_ms": "anemometer",
}
# For each day with two hours under way: -1 where a channel is absent, else its largest size.
_DAYS = f"""
    SELECT vessel_id, time_utc::DATE AS day,
           {", ".join(f"coalesce(max(abs({name})), -1) AS {name}" for name in _SENSORS)}
    FROM samples WHERE greatest(stw_kt, sog_kt) >= 5 GROUP BY ALL HAVING count(*) >= 12"""
_GAPS = """
    SELECT vessel_id, count(*), count(power_kw), count(r_wind_n), count(r_aw_sc_n),
           count(*) FILTER (NOT calm_in_range)
    FROM residuals GROUP BY ALL ORDER BY ALL"""
_NOTABLE_SHARE = 0.1
_MOST_ROWS = 200
# The estimates to which the results are most sensitive. The others are in the table only.
_WEIGHTY = ("entrance_length_m", "frontal_area_m2", "run_length_m", "ship_type")


def _dead_sensors(con: DuckDBPyConnection, roster: Roster) -> Iterator[Finding]:
    days = read_rows(con, roster, _DAYS, order="day")
    for vessel in days.spans:
        subject = Subject("vessel", vessel)
        rows = days.of(subject)
        for channel, sensor in _SENSORS.items():
            dead = rows[channel] <= 0
            if not dead.any() or (rows[channel] < 0).all():
                continue
            if dead[-1]:
                since = rows["day"][np.flatnonzero(np.append(True, ~dead))[-1]].item()
                text = f"The {sensor} has read nothing or zero since {words.day(since)}."
            elif dead.mean() >= _NOTABLE_SHARE:
                text = f"The {sensor} read nothing or zero on {dead.sum()} of {len(dead)} days."
            else:
                continue
            yield Finding(subject, "Dead sensor", text)


def _gaps(con: DuckDBPyConnection, roster: Roster) -> Iterator[Finding]:
    outside: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for vessel, n, power, wind, waves, out_of_range in con.execute(_GAPS).fetchall():
        if (subject := Subject("vessel", vessel)) not in roster:
            continue
        outside[roster.class_of[vessel]].append((out_of_range, n))
        for have, topic, lack in (
            (power, "No power", "no power, so theory goes unchecked"),
            (wind, "Missing weather", "no wind data, and so no sea margin"),
            (waves, "No wave resistance", "no wave data, or lie outside the wave method's range"),
        ):
            if have <= (1 - _NOTABLE_SHARE) * n:
                share = words.percent(1 - have / n, 0) + " of the" if have else "The"
                yield Finding(subject, topic, f"{share} kept samples have {lack}.")
    for name, counts in outside.items():
        beyond, n = np.sum(counts, axis=0)
        if beyond >= _NOTABLE_SHARE * n:
            method = roster.classes[name]["calm_water"]
            method = "the class's curves" if method == "curves" else f"{method.title()}'s method"
            yield Finding(
                Subject("class", name),
                "Calm-water method out of range",
                f"{words.percent(beyond / n, 0)} of the kept samples lie outside the range of "
                f"{method}. Margins are shares of its result; curves from trials would be firmer.",
            )


def _guesses(assumptions: list[tuple]) -> Iterator[Finding]:
    guessed = defaultdict(list)
    for class_id, vessel, code, _ in assumptions:
        if vessel is None and (key := code.removeprefix("estimated_")) in _WEIGHTY:
            guessed[class_id].append(key)
    for name, keys in guessed.items():
        text = f"Estimated, since fleet.toml does not give them: {', '.join(keys)}."
        yield Finding(Subject("class", name), "Guessed particulars", text)


def _particulars(roster: Roster, subject: Subject) -> Table:
    pages = roster.children(FLEET) if subject == FLEET else [subject]
    rows: list[list[str | Subject]] = []
    for page in pages:
        ship = roster.classes[page.name]
        sizes = [words.number(ship[key], 1) for key in ("lpp_m", "beam_m", "design_draught_m")]
        ratios = [words.number(ship["block_coefficient"], 3), words.number(ship["slenderness"], 2)]
        methods = [ship[key] or words.UNKNOWN for key in ("transfer_function", "calm_water")]
        rows.append([page, str(len(roster.members[page.name])), *sizes, *ratios, *methods])
    columns = ["Class", "Vessels", "Length (m)", "Beam (m)", "Draught (m)", "Block coefficient"]
    columns += ["Slenderness", "Waves", "Calm water"]
    return Table("Particulars and methods", "At design draught.", columns, rows)


def _assumed(assumptions: list[tuple], subject: Subject) -> Table | None:
    """A class's page has its own and its vessels', each said once; a vessel's has its own."""
    holders: dict[str, list[str]] = defaultdict(list)
    for class_id, vessel, _, detail in assumptions:
        if subject.kind == "class" or vessel == subject.name:
            holders[detail].append(vessel or class_id)
    rows = [[", ".join(dict.fromkeys(names)), detail] for detail, names in holders.items()]
    caption = "What was estimated, substituted or skipped." + _cut(rows, "assumptions")
    return Table("Assumptions", caption, ["For", "Assumed"], rows[:_MOST_ROWS]) if rows else None


def _cut(rows: list, view: str) -> str:
    return f" The view {view} has the rest." if len(rows) > _MOST_ROWS else ""


def chapter(con: DuckDBPyConnection, roster: Roster) -> Chapter:
    assumptions = con.execute(
        """SELECT class_id, vessel_id, code, detail FROM assumptions
        ORDER BY vessel_id NULLS FIRST, code, detail"""
    ).fetchall()
    by_class = defaultdict(list)
    for row in assumptions:
        by_class[row[0]].append(row)
    refused = con.execute(
        """SELECT path, coalesce(message, '') FROM source_files
        WHERE status = 'refused' AND present ORDER BY path"""
    ).fetchall()
    findings = [*_dead_sensors(con, roster), *_gaps(con, roster), *_guesses(assumptions)]
    if refused:
        text = f"{words.count(len(refused), 'file')} could not be used; the last table says why."
        findings.append(Finding(FLEET, "Refused files", text))

    def sections(subject: Subject) -> list[Section]:
        blocks: list[Table | None] = []
        if subject.kind != "vessel" and roster.classes:
            blocks.append(_particulars(roster, subject))
        if subject != FLEET:
            name = roster.class_of[subject.name] if subject.kind == "vessel" else subject.name
            blocks.append(_assumed(by_class[name], subject))
        elif refused:
            caption = "Nothing from these is in the results." + _cut(refused, "source_files")
            blocks.append(Table("Refused files", caption, ["File", "Why"], refused[:_MOST_ROWS]))
        return [Section("What the results rest on", blocks=blocks)]

    return Chapter(sections, findings)
