-- How far the inputs can be trusted.

CREATE OR REPLACE VIEW sensor_health AS
WITH spans AS (
    SELECT vessel_id, min(first_utc) AS log_start, max(last_utc) + INTERVAL 10 MINUTE AS log_end,
           unnest(generate_series(min(month), max(month), INTERVAL 1 MONTH)) AS start
    FROM store.vessel_months
    GROUP BY vessel_id
), first_months AS (
    SELECT vessel_id, avg(stw_bias_pct) AS first_bias_pct
    FROM (
        SELECT vessel_id, stw_bias_pct FROM store.vessel_months WHERE n_speed >= 432
        QUALIFY row_number() OVER (PARTITION BY vessel_id ORDER BY month) <= 3
    )
    GROUP BY vessel_id
), months AS (
    SELECT m.* EXCLUDE (vessel_id, month), s.vessel_id, CAST(start AS DATE) AS month,
           epoch(greatest(start, log_start)) / 3600 AS from_h,
           epoch(least(start + INTERVAL 1 MONTH, log_end)) / 3600 AS to_h
    FROM spans s
    LEFT JOIN store.vessel_months m ON m.vessel_id = s.vessel_id AND m.month = start
)
SELECT vessel_id, class_id, month, coalesce(n_samples, 0) AS n_samples,
       stw_bias_pct, stw_bias_pct - first_bias_pct AS stw_drift_pct, rudder_offset_deg,
       wind_speed_bias_pct, wind_dir_bias_deg,
       coalesce(frozen_h, n_frozen / 6, 0) AS frozen_h,
       greatest(round(6 * (to_h - from_h - coalesce(logged_h, months.n_samples / 6, 0))), 0) / 6 AS missing_h,
       round(6 * CASE WHEN n_samples IS NULL THEN to_h - from_h
                      ELSE greatest(longest_gap_h, epoch(first_utc) / 3600 - from_h,
                                    to_h - epoch(last_utc) / 3600 - 1 / 6) END) / 6 AS longest_gap_h,
       CASE WHEN n_speed >= 432 THEN greatest(abs(stw_bias_pct), abs(stw_bias_pct - first_bias_pct)) >= 3 END AS speed_log_suspect,
       CASE WHEN n_rudder >= 432 THEN abs(rudder_offset_deg) >= 2 END AS rudder_suspect,
       CASE WHEN n_wind >= 432 THEN abs(wind_speed_bias_pct) >= 25 OR abs(wind_dir_bias_deg) >= 10 END AS anemometer_suspect
FROM months
JOIN vessels USING (vessel_id)
LEFT JOIN first_months USING (vessel_id);
COMMENT ON VIEW sensor_health IS 'One row per vessel and month from its first sample to its last, also for a month with none. A flag needs three days of samples, and is NULL without them';
COMMENT ON COLUMN sensor_health.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN sensor_health.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN sensor_health.month IS 'First day of the month';
COMMENT ON COLUMN sensor_health.n_samples IS 'Samples, kept or not';
COMMENT ON COLUMN sensor_health.stw_bias_pct IS 'Median excess of speed through water over speed over ground under way, per cent; currents count too';
COMMENT ON COLUMN sensor_health.stw_drift_pct IS 'That excess less its mean over the first three months with data, points';
COMMENT ON COLUMN sensor_health.rudder_offset_deg IS 'Median rudder angle under way, degrees';
COMMENT ON COLUMN sensor_health.wind_speed_bias_pct IS 'Median excess of the measured true wind at 10 m over the hindcast, per cent; NULL without both';
COMMENT ON COLUMN sensor_health.wind_dir_bias_deg IS 'Mean of measured less hindcast relative wind direction, degrees clockwise';
COMMENT ON COLUMN sensor_health.frozen_h IS 'Time in samples rejected as frozen, hours';
COMMENT ON COLUMN sensor_health.missing_h IS 'Time without a sample, hours';
COMMENT ON COLUMN sensor_health.longest_gap_h IS 'Longest such stretch inside the month, hours';
COMMENT ON COLUMN sensor_health.speed_log_suspect IS 'True when stw_bias_pct or stw_drift_pct reaches 3 either way';
COMMENT ON COLUMN sensor_health.rudder_suspect IS 'True when the offset reaches 2 degrees either way';
COMMENT ON COLUMN sensor_health.anemometer_suspect IS 'True when the speed is off by 25 % or the direction by 10 degrees';

CREATE OR REPLACE VIEW sea_margin_uncertainty AS
SELECT class_id, basis, source, q50, sd, q50 + below AS ci_low, q50 + above AS ci_high,
       CASE WHEN source <> 'all' THEN sd * sd / nullif(sum(single * single) OVER class, 0) END AS variance_share,
       coalesce(single = max(single) OVER class, false) AS dominant
FROM (SELECT *, CASE WHEN source <> 'all' THEN sd END AS single FROM store.margin_errors)
JOIN sea_margins USING (class_id, basis)
WINDOW class AS (PARTITION BY class_id, basis);
COMMENT ON VIEW sea_margin_uncertainty IS 'How far errors of the inputs move the median sea margin, by Monte Carlo: one row per class, basis and source of error';
COMMENT ON COLUMN sea_margin_uncertainty.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN sea_margin_uncertainty.basis IS '`theory` or `empirical`, as in sea_margins';
COMMENT ON COLUMN sea_margin_uncertainty.source IS '`hs`, `period`, `direction`, `stw`, `power`, `propulsive_efficiency`, `wind_coefficients`, `transfer_function` or `calm_water`, each drawn alone; or `all` together. A source that cannot move the margin has no row';
COMMENT ON COLUMN sea_margin_uncertainty.q50 IS 'Median sea margin, a fraction of calm-water resistance';
COMMENT ON COLUMN sea_margin_uncertainty.sd IS 'Standard deviation of that median, a fraction';
COMMENT ON COLUMN sea_margin_uncertainty.ci_low IS 'Lower end of its 95 % interval, a fraction';
COMMENT ON COLUMN sea_margin_uncertainty.ci_high IS 'Upper end of its 95 % interval, a fraction';
COMMENT ON COLUMN sea_margin_uncertainty.variance_share IS 'Share of this source in the summed variance of the single sources; NULL for `all`';
COMMENT ON COLUMN sea_margin_uncertainty.dominant IS 'True for the single source with the largest variance';
