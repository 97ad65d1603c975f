"""Small databases filled with arbitrary but plausible rows, for testing what pages show."""

from pipelines.warehouse.connections import connect
from pipelines.warehouse.schema import migrate

_ROWS = """
CREATE TEMP VIEW made AS
WITH blocks AS (
    SELECT *, hash(vessel_id) % 97 / 97 AS phase, i / 144 AS days,
           TIMESTAMP '2020-01-20' + INTERVAL (10 * i) MINUTE AS time_utc,
           hash(vessel_id, i, 1) % 10007 / 10007 + hash(vessel_id, i, 2) % 10007 / 10007 - 1 AS u,
           hash(vessel_id, i, 3) % 10007 / 10007 - 0.5 AS v
    FROM range({blocks}) AS t(i), vessels JOIN classes USING (class_id)
), seas AS (
    SELECT *, 2.2 + 1.3 * sin(days + 9 * phase) + 0.6 * sin(days * 2.7) + 0.2 * v AS hs_m,
           6.5 + 1.5 * sin(days * 0.8) + u AS tz_s, 90 + 90 * sin(days * 1.9 + v) AS beta,
           CASE WHEN (days + 3 * phase) % 9 < 1 THEN 0.2 ELSE 16 + 2 * sin(days) END + v AS stw_kt,
           list_filter([
               CASE WHEN (days + 3 * phase) % 9 < 1 THEN 'low_speed' END,
               CASE WHEN (days + 3 * phase) % 9 < 1.3 THEN 'unsteady' END,
               CASE WHEN u > 0.7 THEN 'rudder' END
           ], lambda reason: reason IS NOT NULL) AS reject_reasons
    FROM blocks
)
SELECT *, reject_reasons = [] AS kept, 12 * lpp_m * stw_kt ** 2 AS calm,
       hs_m ** 2 * (4e3 + 90 * beta) AS waves, 3e4 * (v + 0.4) AS wind,
       waves * (1 + 0.3 * cos(beta / 30)) AS long_waves, waves + calm * (0.03 + 0.2 * u) AS measured
FROM seas;

INSERT INTO samples BY NAME
SELECT vessel_id, time_utc, stw_kt, kept, reject_reasons, stw_kt - 0.5 * u AS sog_kt,
       42 + 6 * sin(days / 3 + phase) AS lat_deg, -38 + 24 * sin(days / 5 + 6 * phase) AS lon_deg,
       90 + v AS heading_deg, 5 * stw_kt AS rpm, (calm + measured) * stw_kt / 1400 AS power_kw,
       8 + v AS wind_rel_speed_ms
FROM made;

INSERT INTO store.weather BY NAME
SELECT vessel_id, time_utc, hs_m, tz_s, 1.3 * tz_s AS tp_s, 270 AS wave_dir_deg,
       0.6 * hs_m AS hs_wind_m, tz_s AS tp_wind_s, 300 AS dir_wind_deg, 0.8 * hs_m AS hs_swell_m,
       1.7 * tz_s AS tp_swell_s, 200 AS dir_swell_deg, v > -0.3 AS bimodal
FROM made;

INSERT INTO residuals BY NAME
SELECT vessel_id, class_id, time_utc, stw_kt, hs_m, tz_s, beta AS wave_heading_deg,
       calm AS r_calm_n, wind AS r_wind_n, waves AS r_aw_sc_n, long_waves AS r_aw_lc_n,
       measured AS r_aw_emp_n, (waves - long_waves) / calm AS residual_sc_lc,
       (waves - measured) / calm AS residual_sc_emp, (waves + wind) / calm AS sea_margin_theory,
       (measured + wind) / calm AS sea_margin_empirical, 9 + sin(days // 9) + phase AS draught_m,
       (calm + measured) * stw_kt / 1400 AS power_kw, 0.5 * u AS stw_minus_sog_kt,
       4 * hs_m + 2 + 3 * u AS wind_true_speed_ms, v > -0.3 AS bimodal, true AS calm_in_range
FROM made WHERE kept;

INSERT INTO transfer_curves
SELECT class_id, 0.16, 5 * j, i / 20, 1 + j / 6 * exp(-pow((i / 20 - 0.4 - j / 60) * 4, 2))
FROM classes, range(3, 41) AS a(i), range(37) AS b(j);

INSERT INTO sea_margins
SELECT class_id, basis, count(*), slenderness, quantile_cont(margin, 0.1), median(margin),
       quantile_cont(margin, 0.9)
FROM (SELECT class_id, sea_margin_theory AS theory, sea_margin_empirical AS empirical
      FROM residuals)
     UNPIVOT (margin FOR basis IN (theory, empirical))
JOIN classes USING (class_id)
GROUP BY ALL;

INSERT INTO store.vessel_months BY NAME
SELECT vessel_id, date_trunc('month', time_utc) AS month, min(time_utc) AS first_utc,
       max(time_utc) AS last_utc, count(*) AS n_samples, 0 AS longest_gap_h
FROM made GROUP BY ALL;

INSERT INTO runs (run_id, started_utc, version, settings, simulated)
VALUES (1, '2020-03-01', '0', '{{}}', false);
DROP VIEW made;
"""


def warehouse(fleet, days=20, path=None):
    """A connection to a database of `fleet`, {class: [vessels]}, from 20 January 2020 on."""
    con = connect(path)
    migrate(con)
    for i, (name, vessels) in enumerate(fleet.items()):
        con.execute(
            """INSERT INTO classes VALUES (?, true, 'container', ?, 30, 10, 0.6, ?, 25000,
            'mittendorf', 'hollenbach', 'paper')""",
            [name, 180 + 7 * i, 5.5 + 0.2 * (i % 7)],
        )
        for vessel in vessels:
            con.execute("INSERT INTO vessels VALUES (?, ?, true)", [vessel, name])
    con.execute(_ROWS.format(blocks=144 * days))
    return con
