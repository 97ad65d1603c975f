"""One vessel's voyages."""

from duckdb import DuckDBPyConnection

from pipelines.reports.operations.fuel import CAUSES, FuelUse
from pipelines.reports.parts import words
from pipelines.reports.parts.content import Section, Subject, Table
from pipelines.reports.parts.rows import Record, read_records

_MOST_ROWS = 30
_QUERY = f"""
    SELECT *, count(*) OVER (PARTITION BY vessel_id) AS total FROM voyages
    QUALIFY row_number() OVER (PARTITION BY vessel_id ORDER BY departure_utc DESC) <= {_MOST_ROWS}
    ORDER BY departure_utc DESC"""
_COLUMNS = ["Departure", "From", "To", "Days", "NM", "Speed (kt)", "Fuel (t)", "Cost"]
_COLUMNS += ["Calm (t)", "Hull (t)", "Wind (t)", "Waves (t)", "Other (t)", "Logged"]
_COLUMNS += ["Good weather (kt)", "Good weather (t/day)", "Note"]


def read_voyages(con: DuckDBPyConnection) -> dict[str, list[Record]]:
    return read_records(con, _QUERY)


def section(voyages: list[Record], fuel: FuelUse, vessel: Subject) -> Section:
    if not voyages:
        return Section("Voyages")
    sums, rows = fuel.sums.get(vessel.name), []
    told = [cause for cause in CAUSES if sums and (cause == "other" or fuel.told(sums, cause))]
    for row in voyages:
        tonnes = row["fuel_t"]
        parts = {cause: row[f"fuel_{cause}_t"] for cause in CAUSES}
        if parts["calm"] is not None:
            parts["calm"] += sum(parts[cause] or 0 for cause in CAUSES if cause not in told)
        rows.append(
            [
                str(row["departure_utc"].date()),
                row["from_port"] or words.UNKNOWN,
                (row["to_port"] or words.UNKNOWN),
                words.number(
                    (row["arrival_utc"] - row["departure_utc"]).total_seconds() / 86400, 1
                ),
                words.number(row["distance_nm"]),
                words.number(row["mean_stw_kt"], 1),
                words.amount(tonnes),
                fuel.money([(vessel.name, tonnes)]) if tonnes and sums else "",
                *(
                    words.amount(parts[cause], of=tonnes) if cause in told else ""
                    for cause in CAUSES
                ),
                words.percent(row["logged_share"], 0),
                *(
                    "" if row[key] is None else words.number(row[key], 1)
                    for key in ("good_weather_stw_kt", "good_weather_fuel_t_per_day")
                ),
                "" if row["complete"] else "part",
            ]
        )
    caption = (
        "Logged is the share of the time with measured fuel or power; the model gives the rest. "
        "Other is manoeuvring, drifting and the model's error. A part is a voyage that the log "
        "starts or ends in."
    )
    if (total := voyages[0]["total"]) > len(rows):
        caption += f" These are the latest of {total:,}; the table voyages has all."
    return Section("Voyages", "", [Table("Fuel by voyage", caption, _COLUMNS, rows)])
