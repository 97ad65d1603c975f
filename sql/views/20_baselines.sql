-- Results against the baseline of each vessel. For per-sample detail use baseline_residuals; the
-- other views read daily cells, and are quick at any fleet size.

CREATE OR REPLACE VIEW baseline_residuals AS
SELECT vessel_id, class_id, time_utc, hs_m, wave_heading_deg,
       r_calm_n * start_factor AS r_start_n,
       r_calm_n * factor AS r_baseline_n,
       r_aw_emp_n - r_calm_n * (factor - 1) AS r_aw_emp_n,
       (residual_sc_emp + factor - 1) / factor AS residual_sc_emp,
       sea_margin_theory / factor AS sea_margin_theory,
       (sea_margin_empirical + 1) / factor - 1 AS sea_margin_empirical
FROM (
    SELECT r.*,
        ln(least(greatest(r.stw_kt, b.min_speed_kt), b.max_speed_kt) / b.speed_kt) AS x,
        least(greatest(r.draught_m, b.min_draught_m), b.max_draught_m) / b.draught_m - 1 AS z,
        (CAST(r.time_utc AS DATE) - b.first_day) / 365.25 AS t,
        b.level + b.speed_slope * x + b.speed_curvature * x * x + b.draught_slope * z AS start_factor,
        start_factor + coalesce(b.drift_per_year, 0) * t AS factor
    FROM residuals r
    JOIN hull_baselines b
        ON b.vessel_id = r.vessel_id AND r.time_utc >= b.period_start AND r.time_utc < b.period_end
    WHERE b.level IS NOT NULL
);
COMMENT ON VIEW baseline_residuals IS 'One row per kept sample with a baseline: residual and sea margins against the calm-water resistance fitted to the vessel itself, drift included';
COMMENT ON COLUMN baseline_residuals.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN baseline_residuals.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN baseline_residuals.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN baseline_residuals.hs_m IS 'Significant wave height of the total sea, m';
COMMENT ON COLUMN baseline_residuals.wave_heading_deg IS 'Mean relative wave heading, degrees: 180 in head seas';
COMMENT ON COLUMN baseline_residuals.r_start_n IS 'Baseline resistance at the start of the period, N';
COMMENT ON COLUMN baseline_residuals.r_baseline_n IS 'Baseline resistance with its drift up to this day, N';
COMMENT ON COLUMN baseline_residuals.r_aw_emp_n IS 'Added resistance from measured power, against r_baseline_n, N';
COMMENT ON COLUMN baseline_residuals.residual_sc_emp IS 'Spectral less empirical added resistance, a fraction of r_baseline_n';
COMMENT ON COLUMN baseline_residuals.sea_margin_theory IS 'Sea margin from spectra, a fraction of r_baseline_n';
COMMENT ON COLUMN baseline_residuals.sea_margin_empirical IS 'Sea margin from measured power, a fraction of r_baseline_n';

CREATE OR REPLACE VIEW baseline_sea_margins AS
SELECT class_id, basis, n_samples, q[1] AS q10, q[2] AS q50, q[3] AS q90
FROM (
    SELECT class_id, 'theory' AS basis, count(sea_margin_theory) AS n_samples,
           quantile_cont(sea_margin_theory, [0.1, 0.5, 0.9]) AS q
    FROM baseline_residuals GROUP BY class_id
    UNION ALL
    SELECT class_id, 'empirical', count(sea_margin_empirical),
           quantile_cont(sea_margin_empirical, [0.1, 0.5, 0.9])
    FROM baseline_residuals GROUP BY class_id
)
WHERE n_samples > 0;
COMMENT ON VIEW baseline_sea_margins IS 'Percentiles of the sea margin against the baselines, one row per class and basis; the counterpart of sea_margins';
COMMENT ON COLUMN baseline_sea_margins.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN baseline_sea_margins.basis IS '`theory` (from spectra) or `empirical` (from measured power)';
COMMENT ON COLUMN baseline_sea_margins.n_samples IS 'Kept samples that have this margin';
COMMENT ON COLUMN baseline_sea_margins.q10 IS '10th percentile, a fraction of baseline resistance';
COMMENT ON COLUMN baseline_sea_margins.q50 IS 'Median, a fraction of baseline resistance';
COMMENT ON COLUMN baseline_sea_margins.q90 IS '90th percentile, a fraction of baseline resistance';

CREATE OR REPLACE VIEW store.baseline_cells AS
SELECT * EXCLUDE (x, z, t), start_factor + coalesce(fouling, 0) + speed_log AS factor
FROM (
    SELECT c.*, v.class_id,
        ln(least(greatest(c.speed_kt, b.min_speed_kt), b.max_speed_kt) / b.speed_kt) AS x,
        least(greatest(c.draught_m, b.min_draught_m), b.max_draught_m) / b.draught_m - 1 AS z,
        (c.day - b.first_day) / 365.25 AS t,
        b.level + b.speed_slope * x + b.speed_curvature * x * x + b.draught_slope * z AS start_factor,
        (b.drift_per_year - b.log_part_per_year) * t AS fouling,
        b.log_part_per_year * t AS speed_log
    FROM store.sea_cells c
    JOIN vessels v USING (vessel_id)
    LEFT JOIN hull_baselines b
        ON b.vessel_id = c.vessel_id AND c.day >= b.period_start AND c.day < b.period_end
);
COMMENT ON VIEW store.baseline_cells IS 'The rows of store.sea_cells, with the baseline of their vessel and day';
COMMENT ON COLUMN store.baseline_cells.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.baseline_cells.day IS 'Day, UTC';
COMMENT ON COLUMN store.baseline_cells.hs_from_m IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.heading_from_deg IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.n_samples IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.speed_kt IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.draught_m IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.sea_margin_theory IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.sea_margin_empirical IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.total_mwh IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.calm_mwh IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.wind_mwh IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.waves_mwh IS 'As in store.sea_cells';
COMMENT ON COLUMN store.baseline_cells.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN store.baseline_cells.start_factor IS 'Baseline over the calm-water method at the start of the period; NULL without a baseline';
COMMENT ON COLUMN store.baseline_cells.fouling IS 'Rise of that factor since, but for a flagged drift of the speed log; NULL for too short a period';
COMMENT ON COLUMN store.baseline_cells.speed_log IS 'Rise of that factor from a flagged drift of the speed log';
COMMENT ON COLUMN store.baseline_cells.factor IS 'The sum of the three';

CREATE OR REPLACE VIEW bias_split AS
SELECT class_id, CAST(sum(n_samples) AS BIGINT) AS n_samples,
       sum(n_samples * (sea_margin_theory - sea_margin_empirical)) / sum(n_samples) AS bias,
       sum(n_samples * (1 - start_factor)) / sum(n_samples) AS calm_water,
       (0 - sum(n_samples * fouling)) / sum(n_samples) AS fouling,
       (0 - sum(n_samples * speed_log)) / sum(n_samples) AS speed_log,
       sum(n_samples * (sea_margin_theory - sea_margin_empirical + factor - 1)) / sum(n_samples) AS wave_model,
       sum(n_samples * (sea_margin_theory / factor)) / sum(n_samples) AS mean_margin_theory,
       sum(n_samples * ((sea_margin_empirical + 1) / factor - 1)) / sum(n_samples) AS mean_margin_empirical
FROM store.baseline_cells
WHERE factor IS NOT NULL
GROUP BY class_id;
COMMENT ON VIEW bias_split IS 'The mean of residual_sc_emp of each class, split into parts that add up to it. Each is model less measurement, a fraction of r_calm_n, over the samples with a baseline';
COMMENT ON COLUMN bias_split.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN bias_split.n_samples IS 'Kept samples with an empirical result and a baseline';
COMMENT ON COLUMN bias_split.bias IS 'Mean of residual_sc_emp';
COMMENT ON COLUMN bias_split.calm_water IS 'The error of the calm-water method at the start of each period. It includes any error of efficiency, constant sensor bias, and fouling that was there already';
COMMENT ON COLUMN bias_split.fouling IS 'The drift of the baselines since then; NULL where every period is too short to tell';
COMMENT ON COLUMN bias_split.speed_log IS 'The part of the drift that flagged speed logs explain';
COMMENT ON COLUMN bias_split.wave_model IS 'What is left for the wave and wind models';
COMMENT ON COLUMN bias_split.mean_margin_theory IS 'Mean sea margin from spectra, a fraction of baseline resistance';
COMMENT ON COLUMN bias_split.mean_margin_empirical IS 'Mean sea margin from measured power, a fraction of baseline resistance';

CREATE OR REPLACE VIEW wave_model_residuals AS
SELECT class_id, hs_from_m, heading_from_deg, CAST(sum(n_samples) AS BIGINT) AS n_samples,
       count(DISTINCT (vessel_id, day)) AS n_days,
       sum(n_samples * (sea_margin_theory - sea_margin_empirical)) / sum(n_samples) AS bias,
       sum(n_samples * (sea_margin_theory - sea_margin_empirical + factor - 1)) / sum(n_samples) AS wave_model
FROM store.baseline_cells
WHERE factor IS NOT NULL
GROUP BY class_id, hs_from_m, heading_from_deg;
COMMENT ON VIEW wave_model_residuals IS 'What the baselines leave for the wave and wind models, one row per class, wave height and heading';
COMMENT ON COLUMN wave_model_residuals.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN wave_model_residuals.hs_from_m IS 'Lower edge of a 1 m bin of significant wave height, m';
COMMENT ON COLUMN wave_model_residuals.heading_from_deg IS 'Lower edge of a 30 degree bin of relative wave heading, degrees; 150 holds head seas';
COMMENT ON COLUMN wave_model_residuals.n_samples IS 'Samples in the bin';
COMMENT ON COLUMN wave_model_residuals.n_days IS 'Days of one vessel each that these come from';
COMMENT ON COLUMN wave_model_residuals.bias IS 'Mean of residual_sc_emp, a fraction of r_calm_n';
COMMENT ON COLUMN wave_model_residuals.wave_model IS 'That mean without calm-water error and drift; positive where theory is too high';
