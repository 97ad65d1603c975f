-- The statistics of the fleet study (Mittendorf et al. 2023, section 4).

CREATE OR REPLACE VIEW residual_statistics AS
SELECT
    class_id,
    CASE
        WHEN hs_m <= 0 THEN 0 WHEN hs_m <= 0.1 THEN 1 WHEN hs_m <= 0.5 THEN 2
        WHEN hs_m <= 1.25 THEN 3 WHEN hs_m <= 2.5 THEN 4 WHEN hs_m <= 4 THEN 5
        WHEN hs_m <= 6 THEN 6 WHEN hs_m <= 9 THEN 7 WHEN hs_m <= 14 THEN 8 WHEN hs_m > 14 THEN 9
    END AS sea_state,
    CASE
        WHEN wave_heading_deg < 30 THEN 'following' WHEN wave_heading_deg < 60 THEN 'quartering'
        WHEN wave_heading_deg < 120 THEN 'beam' WHEN wave_heading_deg < 150 THEN 'bow'
        WHEN wave_heading_deg >= 150 THEN 'head'
    END AS heading_sector,
    count(*) AS n_samples,
    avg(hs_m) AS mean_hs_m,
    avg(residual_sc_lc) AS sc_lc_mean,
    stddev_samp(residual_sc_lc) AS sc_lc_sd,
    median(residual_sc_lc) AS sc_lc_median,
    count(residual_sc_emp) AS n_empirical,
    avg(residual_sc_emp) AS sc_emp_mean,
    stddev_samp(residual_sc_emp) AS sc_emp_sd,
    median(residual_sc_emp) AS sc_emp_median
FROM residuals
WHERE hs_m IS NOT NULL
GROUP BY ALL;
COMMENT ON VIEW residual_statistics IS 'Residuals of the kept samples, one row per class, sea state and heading sector';
COMMENT ON COLUMN residual_statistics.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN residual_statistics.sea_state IS 'WMO sea state code. 0 to 8 end at Hs = 0, 0.1, 0.5, 1.25, 2.5, 4, 6, 9 and 14 m';
COMMENT ON COLUMN residual_statistics.heading_sector IS '`following`, `quartering`, `beam`, `bow` or `head`: from a relative wave heading of 0, 30, 60, 120 and 150 degrees';
COMMENT ON COLUMN residual_statistics.n_samples IS 'Kept samples';
COMMENT ON COLUMN residual_statistics.mean_hs_m IS 'Mean significant wave height, m';
COMMENT ON COLUMN residual_statistics.sc_lc_mean IS 'Mean of short- less long-crested added resistance, a fraction of calm-water resistance';
COMMENT ON COLUMN residual_statistics.sc_lc_sd IS 'Standard deviation of that residual, a fraction of calm-water resistance';
COMMENT ON COLUMN residual_statistics.sc_lc_median IS 'Median of that residual, a fraction of calm-water resistance';
COMMENT ON COLUMN residual_statistics.n_empirical IS 'Kept samples with an added resistance from measured power';
COMMENT ON COLUMN residual_statistics.sc_emp_mean IS 'Mean of short-crested less measured added resistance, a fraction of calm-water resistance';
COMMENT ON COLUMN residual_statistics.sc_emp_sd IS 'Standard deviation of that residual, a fraction of calm-water resistance';
COMMENT ON COLUMN residual_statistics.sc_emp_median IS 'Median of that residual, a fraction of calm-water resistance';

CREATE OR REPLACE VIEW monthly_sea_margins AS
WITH months AS (
    SELECT vessel_id, class_id, CAST(date_trunc('month', time_utc) AS DATE) AS month,
           'theory' AS basis, count(sea_margin_theory) AS n_samples,
           quantile_cont(sea_margin_theory, [0.1, 0.5, 0.9]) AS q
    FROM residuals
    GROUP BY ALL
    UNION ALL
    SELECT vessel_id, class_id, CAST(date_trunc('month', time_utc) AS DATE),
           'empirical', count(sea_margin_empirical),
           quantile_cont(sea_margin_empirical, [0.1, 0.5, 0.9])
    FROM residuals
    GROUP BY ALL
)
SELECT vessel_id, class_id, month, basis, n_samples, q[1] AS q10, q[2] AS q50, q[3] AS q90
FROM months
WHERE n_samples > 0;
COMMENT ON VIEW monthly_sea_margins IS 'Percentiles of the sea margin, one row per vessel, month and basis';
COMMENT ON COLUMN monthly_sea_margins.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN monthly_sea_margins.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN monthly_sea_margins.month IS 'First day of the calendar month, UTC';
COMMENT ON COLUMN monthly_sea_margins.basis IS '`theory` (from spectra) or `empirical` (from measured power)';
COMMENT ON COLUMN monthly_sea_margins.n_samples IS 'Kept samples that have this margin';
COMMENT ON COLUMN monthly_sea_margins.q10 IS '10th percentile, a fraction of calm-water resistance';
COMMENT ON COLUMN monthly_sea_margins.q50 IS 'Median, a fraction of calm-water resistance';
COMMENT ON COLUMN monthly_sea_margins.q90 IS '90th percentile, a fraction of calm-water resistance';

CREATE OR REPLACE VIEW sea_margin_regression AS
WITH points AS (
    SELECT basis, slenderness, unnest([10, 50, 90]) AS percentile, unnest([q10, q50, q90]) AS margin
    FROM sea_margins
    WHERE slenderness IS NOT NULL AND q50 IS NOT NULL
)
SELECT
    basis,
    percentile,
    count(*) AS n_classes,
    regr_slope(margin, slenderness) AS slope,
    regr_intercept(margin, slenderness) AS intercept,
    regr_r2(margin, slenderness) AS r_squared
FROM points
GROUP BY basis, percentile
HAVING max(slenderness) - min(slenderness) > 1e-6;
COMMENT ON VIEW sea_margin_regression IS 'Least-squares line of the sea margin on slenderness, each class counting once; one row per basis and percentile. Empty until two classes differ in slenderness';
COMMENT ON COLUMN sea_margin_regression.basis IS '`theory` (from spectra) or `empirical` (from measured power)';
COMMENT ON COLUMN sea_margin_regression.percentile IS '10, 50 or 90';
COMMENT ON COLUMN sea_margin_regression.n_classes IS 'Classes in the fit';
COMMENT ON COLUMN sea_margin_regression.slope IS 'Change of the sea margin per unit of slenderness, a fraction of calm-water resistance';
COMMENT ON COLUMN sea_margin_regression.intercept IS 'The line at slenderness 0, a fraction of calm-water resistance';
COMMENT ON COLUMN sea_margin_regression.r_squared IS 'Share of the variance between classes that the line explains';

CREATE OR REPLACE VIEW wave_climate AS
SELECT
    class_id,
    vessel_id,
    floor(hs_m * 2) / 2 AS hs_from_m,
    floor(tz_s) AS tz_from_s,
    count(*) AS n_samples,
    sum(coalesce(duration_s, 600)) / 3600 AS hours
FROM residuals
WHERE hs_m IS NOT NULL
GROUP BY ALL;
COMMENT ON VIEW wave_climate IS 'Scatter diagram of the seas met in the kept samples, one row per vessel and cell of 0.5 m by 1 s';
COMMENT ON COLUMN wave_climate.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN wave_climate.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN wave_climate.hs_from_m IS 'Lower edge of the cell in significant wave height, m';
COMMENT ON COLUMN wave_climate.tz_from_s IS 'Lower edge of the cell in zero-crossing period, s';
COMMENT ON COLUMN wave_climate.n_samples IS 'Kept samples in the cell';
COMMENT ON COLUMN wave_climate.hours IS 'Time spent in the cell, h';
