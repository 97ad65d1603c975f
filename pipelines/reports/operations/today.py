"""What holds today, whatever period a report is about: models, savings, curves and findings."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.reports.parts.rows import Record, read_records

# At the draught nearest the vessel's usual one, in calm water and head seas.
_CURVES = """
    SELECT vessel_id, hull, beaufort, draught_m, list(stw_kt ORDER BY stw_kt) AS stw_kt,
           list(fuel_t_per_day ORDER BY stw_kt) AS fuel_t,
           list(extrapolated ORDER BY stw_kt) AS extrapolated
    FROM speed_tables JOIN (
        SELECT vessel_id, first(t.draught_m ORDER BY abs(t.draught_m - m.draught_m), t.draught_m)
               AS draught_m
        FROM ship_models m
        JOIN (SELECT DISTINCT class_id, draught_m FROM store.speed_terms) t USING (class_id)
        WHERE fitted GROUP BY ALL
    ) USING (vessel_id, draught_m)
    WHERE sector = 'head' AND beaufort IN (0, 4, 6) AND (hull = 'now' OR beaufort = 0)
    GROUP BY ALL ORDER BY hull, beaufort"""
_REFUSED = """
    SELECT path, coalesce(message, '') FROM source_files
    WHERE status = 'refused' AND present ORDER BY path"""


@dataclass(frozen=True)
class Today:
    models: dict[str, Record]
    savings: dict[str, Record]
    checks: dict[str, list[Record]]
    curves: dict[str, list[Record]]
    findings: list[Record]
    refused: list[tuple[str, str]]

    def caveats(self, vessel: str) -> dict[str, str]:
        model = self.models.get(vessel, {})
        return dict(zip(model.get("caveat_codes") or (), model.get("caveats") or (), strict=True))

    def error_pct(self, vessel: str, model: str = "rawaves") -> float | None:
        return next((r["error_pct"] for r in self.checks[vessel] if r["model"] == model), None)


def read_today(con: DuckDBPyConnection) -> Today:
    def by_vessel(table: str) -> dict[str, Record]:
        return {row["vessel_id"]: row for row in con.sql(f"FROM {table}").pl().to_dicts()}

    return Today(
        by_vessel("ship_models"),
        by_vessel("cleaning_savings"),
        read_records(con, "FROM model_checks"),
        read_records(con, _CURVES),
        con.sql("FROM findings ORDER BY rank").pl().to_dicts(),
        con.execute(_REFUSED).fetchall(),
    )
