-- Hull performance: what each month is reduced to, and the fits made on that.

CREATE TABLE store.hull_days (
    vessel_id VARCHAR NOT NULL,
    day DATE NOT NULL,
    basis VARCHAR NOT NULL,
    n_samples INTEGER,
    power_ratio DOUBLE,
    performance_value_pct DOUBLE,
    speed_kt DOUBLE,
    draught_m DOUBLE,
    power_kw DOUBLE,
    bow_wave_share DOUBLE,
    other_wave_share DOUBLE,
    wind_share DOUBLE,
    exponent DOUBLE,
    stw_over_sog DOUBLE
);
COMMENT ON TABLE store.hull_days IS 'Daily means of the samples that each hull analysis uses';
COMMENT ON COLUMN store.hull_days.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.hull_days.day IS 'Day, UTC';
COMMENT ON COLUMN store.hull_days.basis IS '`iso19030`, `wave_corrected`, or `light` for the baseline';
COMMENT ON COLUMN store.hull_days.n_samples IS 'Samples in the mean';
COMMENT ON COLUMN store.hull_days.power_ratio IS 'Corrected power over reference calm-water power';
COMMENT ON COLUMN store.hull_days.performance_value_pct IS 'Speed less expected speed, per cent of the latter';
COMMENT ON COLUMN store.hull_days.speed_kt IS 'Speed used, knots';
COMMENT ON COLUMN store.hull_days.draught_m IS 'Mean draught, m';
COMMENT ON COLUMN store.hull_days.power_kw IS 'Measured power, kW';
COMMENT ON COLUMN store.hull_days.bow_wave_share IS 'Added resistance in waves from within 60 degrees of the bow, a fraction of calm-water resistance';
COMMENT ON COLUMN store.hull_days.other_wave_share IS 'Added resistance in waves from other headings, a fraction of calm-water resistance';
COMMENT ON COLUMN store.hull_days.wind_share IS 'Wind resistance, a fraction of calm-water resistance';
COMMENT ON COLUMN store.hull_days.exponent IS 'n of the reference curve, where power goes with speed^n';
COMMENT ON COLUMN store.hull_days.stw_over_sog IS 'Speed through water over speed over ground; NULL unless both are logged';

CREATE TABLE store.sea_cells (
    vessel_id VARCHAR NOT NULL,
    day DATE NOT NULL,
    hs_from_m DOUBLE,
    heading_from_deg DOUBLE,
    n_samples INTEGER,
    speed_kt DOUBLE,
    draught_m DOUBLE,
    sea_margin_theory DOUBLE,
    sea_margin_empirical DOUBLE,
    total_mwh DOUBLE,
    calm_mwh DOUBLE,
    wind_mwh DOUBLE,
    waves_mwh DOUBLE
);
COMMENT ON TABLE store.sea_cells IS 'Kept samples with an empirical result, gathered by day, wave height and heading';
COMMENT ON COLUMN store.sea_cells.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.sea_cells.day IS 'Day, UTC';
COMMENT ON COLUMN store.sea_cells.hs_from_m IS 'Lower edge of a 1 m bin of significant wave height, m';
COMMENT ON COLUMN store.sea_cells.heading_from_deg IS 'Lower edge of a 30 degree bin of relative wave heading, degrees';
COMMENT ON COLUMN store.sea_cells.n_samples IS 'Samples in the cell';
COMMENT ON COLUMN store.sea_cells.speed_kt IS 'Mean speed used, knots';
COMMENT ON COLUMN store.sea_cells.draught_m IS 'Mean draught, m';
COMMENT ON COLUMN store.sea_cells.sea_margin_theory IS 'Mean sea margin from spectra, a fraction';
COMMENT ON COLUMN store.sea_cells.sea_margin_empirical IS 'Mean sea margin from measured power, a fraction';
COMMENT ON COLUMN store.sea_cells.total_mwh IS 'Measured shaft energy, MWh';
COMMENT ON COLUMN store.sea_cells.calm_mwh IS 'Energy for calm-water resistance by the method of the class, MWh';
COMMENT ON COLUMN store.sea_cells.wind_mwh IS 'Energy for wind resistance, MWh';
COMMENT ON COLUMN store.sea_cells.waves_mwh IS 'Energy for spectral added resistance, MWh';

CREATE TABLE store.vessel_months (
    vessel_id VARCHAR NOT NULL,
    month DATE NOT NULL,
    first_utc TIMESTAMP,
    last_utc TIMESTAMP,
    n_samples INTEGER,
    n_frozen INTEGER,
    longest_gap_h DOUBLE,
    n_speed INTEGER,
    stw_bias_pct DOUBLE,
    n_rudder INTEGER,
    rudder_offset_deg DOUBLE,
    n_wind INTEGER,
    wind_speed_bias_pct DOUBLE,
    wind_dir_bias_deg DOUBLE,
    logged_mwh DOUBLE,
    fuel_t_per_mwh DOUBLE,
    co2_t_per_t_fuel DOUBLE
);
COMMENT ON TABLE store.vessel_months IS 'What each sensor of a vessel did in a month';
COMMENT ON COLUMN store.vessel_months.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.vessel_months.month IS 'First day of the month';
COMMENT ON COLUMN store.vessel_months.first_utc IS 'First sample of the month, UTC';
COMMENT ON COLUMN store.vessel_months.last_utc IS 'Last sample of the month, UTC';
COMMENT ON COLUMN store.vessel_months.n_samples IS 'Samples, kept or not';
COMMENT ON COLUMN store.vessel_months.n_frozen IS 'Samples rejected as frozen';
COMMENT ON COLUMN store.vessel_months.longest_gap_h IS 'Longest time without a sample between two samples of the month, hours';
COMMENT ON COLUMN store.vessel_months.n_speed IS 'Samples under way with both speeds';
COMMENT ON COLUMN store.vessel_months.stw_bias_pct IS 'Median excess of speed through water over speed over ground, per cent';
COMMENT ON COLUMN store.vessel_months.n_rudder IS 'Samples under way with a rudder angle';
COMMENT ON COLUMN store.vessel_months.rudder_offset_deg IS 'Median rudder angle under way, degrees';
COMMENT ON COLUMN store.vessel_months.n_wind IS 'Samples under way with an anemometer reading and at least 4 m/s of hindcast wind';
COMMENT ON COLUMN store.vessel_months.wind_speed_bias_pct IS 'Median excess of measured true wind over the hindcast, per cent';
COMMENT ON COLUMN store.vessel_months.wind_dir_bias_deg IS 'Circular mean of measured less hindcast relative wind direction, degrees';
COMMENT ON COLUMN store.vessel_months.logged_mwh IS 'Shaft energy of all samples, kept or not, MWh';
COMMENT ON COLUMN store.vessel_months.fuel_t_per_mwh IS 'Specific fuel consumption of the class, t/MWh';
COMMENT ON COLUMN store.vessel_months.co2_t_per_t_fuel IS 'Carbon factor of the fuel, t/t';

CREATE TABLE store.margin_samples (
    vessel_id VARCHAR NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    weight DOUBLE,
    waves DOUBLE,
    wind DOUBLE,
    total DOUBLE,
    waves_lower DOUBLE,
    waves_upper DOUBLE,
    waves_shorter DOUBLE,
    waves_longer DOUBLE,
    waves_backed DOUBLE,
    waves_veered DOUBLE,
    waves_faster DOUBLE,
    calm_faster DOUBLE
);
COMMENT ON TABLE store.margin_samples IS 'A few evenly spaced kept samples per vessel and month, with their response to errors';
COMMENT ON COLUMN store.margin_samples.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.margin_samples.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN store.margin_samples.weight IS 'Kept samples that this one stands for';
COMMENT ON COLUMN store.margin_samples.waves IS 'Spectral added resistance, a fraction of calm-water resistance';
COMMENT ON COLUMN store.margin_samples.wind IS 'Wind resistance, a fraction of calm-water resistance';
COMMENT ON COLUMN store.margin_samples.total IS 'Resistance from measured power, a fraction of calm-water resistance';
COMMENT ON COLUMN store.margin_samples.waves_lower IS '`waves` at the lower edge of the band of the transfer function';
COMMENT ON COLUMN store.margin_samples.waves_upper IS '`waves` at the upper edge of that band';
COMMENT ON COLUMN store.margin_samples.waves_shorter IS '`waves` with periods one step shorter';
COMMENT ON COLUMN store.margin_samples.waves_longer IS '`waves` with periods one step longer';
COMMENT ON COLUMN store.margin_samples.waves_backed IS '`waves` with the sea turned one step anticlockwise';
COMMENT ON COLUMN store.margin_samples.waves_veered IS '`waves` with the sea turned one step clockwise';
COMMENT ON COLUMN store.margin_samples.waves_faster IS '`waves` at one step more speed, over the unchanged calm-water resistance';
COMMENT ON COLUMN store.margin_samples.calm_faster IS 'Calm-water resistance at one step more speed, over the unchanged one';

CREATE TABLE performance_values (
    vessel_id VARCHAR NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    performance_value_pct FLOAT,
    added_power_pct FLOAT
);
COMMENT ON TABLE performance_values IS 'ISO 19030 performance values: one row per kept sample that meets the reference conditions';
COMMENT ON COLUMN performance_values.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN performance_values.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN performance_values.performance_value_pct IS 'Speed less the speed expected at the wind-corrected power, per cent of the latter; negative is speed loss';
COMMENT ON COLUMN performance_values.added_power_pct IS 'Wind-corrected power above the reference at equal speed, per cent';

CREATE TABLE reference_conditions (
    vessel_id VARCHAR NOT NULL,
    month DATE NOT NULL,
    n_samples INTEGER,
    n_met INTEGER,
    n_wind INTEGER,
    n_depth INTEGER,
    n_rudder INTEGER,
    n_displacement INTEGER,
    n_trim INTEGER,
    n_power INTEGER
);
COMMENT ON TABLE reference_conditions IS 'Why kept samples have no ISO 19030 performance value, per vessel and month. A sample counts under every condition that it fails';
COMMENT ON COLUMN reference_conditions.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN reference_conditions.month IS 'First day of the month';
COMMENT ON COLUMN reference_conditions.n_samples IS 'Kept samples with power and wind data';
COMMENT ON COLUMN reference_conditions.n_met IS 'Samples that meet every condition';
COMMENT ON COLUMN reference_conditions.n_wind IS 'Samples in too much true wind';
COMMENT ON COLUMN reference_conditions.n_depth IS 'Samples in too shallow water';
COMMENT ON COLUMN reference_conditions.n_rudder IS 'Samples with too much rudder';
COMMENT ON COLUMN reference_conditions.n_displacement IS 'Samples too far from the displacement of the nearest speed-power curve';
COMMENT ON COLUMN reference_conditions.n_trim IS 'Samples too far from the trim of that curve';
COMMENT ON COLUMN reference_conditions.n_power IS 'Samples whose corrected power is outside that curve, or not positive';

CREATE TABLE hull_trends (
    vessel_id VARCHAR NOT NULL,
    period_start TIMESTAMP NOT NULL,
    period_end TIMESTAMP NOT NULL,
    basis VARCHAR NOT NULL,
    n_samples BIGINT NOT NULL,
    added_power_pct_per_year DOUBLE,
    ci_low DOUBLE,
    ci_high DOUBLE,
    reason VARCHAR,
    n_days INTEGER,
    first_day DATE,
    last_day DATE,
    fitted_first_pct DOUBLE,
    fitted_last_pct DOUBLE,
    log_drift_pct_per_year DOUBLE,
    log_drifts BOOLEAN,
    hull_pct_per_year DOUBLE,
    hull_ci_low DOUBLE,
    hull_ci_high DOUBLE,
    alarm BOOLEAN
);
COMMENT ON TABLE hull_trends IS 'Robust trend of added power, one row per vessel, period between dockings or cleanings, and basis';
COMMENT ON COLUMN hull_trends.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN hull_trends.period_start IS 'Day of the docking or cleaning that opens the period, else the first day of the log';
COMMENT ON COLUMN hull_trends.period_end IS 'Day of the next docking or cleaning, else the day after the log ends; not included';
COMMENT ON COLUMN hull_trends.basis IS '`iso19030` (light wind, corrected for wind) or `wave_corrected` (all weather, corrected for wind and waves)';
COMMENT ON COLUMN hull_trends.n_samples IS 'Samples used';
COMMENT ON COLUMN hull_trends.added_power_pct_per_year IS 'Rise of power at equal speed and draught, per cent of the starting calm-water power per year; NULL where `reason` says why';
COMMENT ON COLUMN hull_trends.ci_low IS 'Lower end of the 95 % interval, per cent per year';
COMMENT ON COLUMN hull_trends.ci_high IS 'Upper end of the 95 % interval, per cent per year';
COMMENT ON COLUMN hull_trends.reason IS 'Why there is no trend; NULL where there is one';
COMMENT ON COLUMN hull_trends.n_days IS 'Days with samples used';
COMMENT ON COLUMN hull_trends.first_day IS 'First of those days, to which the starting power refers';
COMMENT ON COLUMN hull_trends.last_day IS 'Last of those days';
COMMENT ON COLUMN hull_trends.fitted_first_pct IS 'The fitted line on the first day, at the mean speed, draught and weather: per cent above the reference power';
COMMENT ON COLUMN hull_trends.fitted_last_pct IS 'The same on the last day';
COMMENT ON COLUMN hull_trends.log_drift_pct_per_year IS 'Trend of speed through water over speed over ground, per cent per year; NULL unless both are logged';
COMMENT ON COLUMN hull_trends.log_drifts IS 'True when that drift is significant, so that part of the trend is the speed log; NULL where it cannot be tested';
COMMENT ON COLUMN hull_trends.hull_pct_per_year IS 'The trend with a flagged drift of the log taken out, else the trend itself, per cent per year';
COMMENT ON COLUMN hull_trends.hull_ci_low IS 'Lower end of its 95 % interval, per cent per year';
COMMENT ON COLUMN hull_trends.hull_ci_high IS 'Upper end of its 95 % interval, per cent per year';
COMMENT ON COLUMN hull_trends.alarm IS 'True when `hull_ci_low` is above zero and the rise over the period reaches `alarm_added_power_pct`';

CREATE TABLE hull_steps (
    vessel_id VARCHAR NOT NULL,
    event_date DATE NOT NULL,
    event VARCHAR NOT NULL,
    basis VARCHAR NOT NULL,
    step_pct DOUBLE,
    ci_low DOUBLE,
    ci_high DOUBLE
);
COMMENT ON TABLE hull_steps IS 'The step of power across each docking or cleaning inside the log, one row per event and basis';
COMMENT ON COLUMN hull_steps.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN hull_steps.event_date IS 'Day of the event';
COMMENT ON COLUMN hull_steps.event IS '`dry_docking` or `cleaning`';
COMMENT ON COLUMN hull_steps.basis IS '`iso19030` (light wind, corrected for wind) or `wave_corrected` (all weather, corrected for wind and waves)';
COMMENT ON COLUMN hull_steps.step_pct IS 'Power after less power before at equal speed and draught, per cent of the latter; NULL with too little data on a side';
COMMENT ON COLUMN hull_steps.ci_low IS 'Lower end of the 95 % interval, per cent';
COMMENT ON COLUMN hull_steps.ci_high IS 'Upper end of the 95 % interval, per cent';

CREATE TABLE hull_indicators (
    vessel_id VARCHAR NOT NULL,
    basis VARCHAR NOT NULL,
    indicator VARCHAR NOT NULL,
    event_date DATE,
    value_pct DOUBLE,
    reason VARCHAR,
    reference_start DATE,
    reference_end DATE,
    n_reference BIGINT,
    evaluation_start DATE,
    evaluation_end DATE,
    n_evaluation BIGINT,
    due BOOLEAN,
    log_drifts BOOLEAN
);
COMMENT ON TABLE hull_indicators IS 'The four indicators of ISO 19030, one row per vessel, basis, indicator and event';
COMMENT ON COLUMN hull_indicators.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN hull_indicators.basis IS '`iso19030` (light wind, corrected for wind) or `wave_corrected` (all weather, corrected for wind and waves)';
COMMENT ON COLUMN hull_indicators.indicator IS '`dry_docking_performance`, `in_service_performance`, `maintenance_trigger` or `maintenance_effect`';
COMMENT ON COLUMN hull_indicators.event_date IS 'The docking or cleaning that it refers to; NULL where fleet.toml lists none';
COMMENT ON COLUMN hull_indicators.value_pct IS 'Mean performance value in the evaluation period less that in the reference period, points of speed; negative is worse. On the wave-corrected basis rough days weigh less';
COMMENT ON COLUMN hull_indicators.reason IS 'Why there is no value; NULL where there is one';
COMMENT ON COLUMN hull_indicators.reference_start IS 'First day of the reference period; of the earliest, where there are several';
COMMENT ON COLUMN hull_indicators.reference_end IS 'Day after the reference period; after the latest, where there are several';
COMMENT ON COLUMN hull_indicators.n_reference IS 'Samples in the reference period';
COMMENT ON COLUMN hull_indicators.evaluation_start IS 'First day of the evaluation period';
COMMENT ON COLUMN hull_indicators.evaluation_end IS 'Day after the evaluation period';
COMMENT ON COLUMN hull_indicators.n_evaluation IS 'Samples in the evaluation period';
COMMENT ON COLUMN hull_indicators.due IS 'For the maintenance trigger: true when the loss reaches `trigger_speed_loss_pct`; NULL unless that is set';
COMMENT ON COLUMN hull_indicators.log_drifts IS 'True when the speed log is flagged as drifting in a period that the indicator spans';

CREATE TABLE hull_baselines (
    vessel_id VARCHAR NOT NULL,
    period_start TIMESTAMP NOT NULL,
    period_end TIMESTAMP NOT NULL,
    n_samples BIGINT NOT NULL,
    n_days INTEGER,
    reason VARCHAR,
    first_day DATE,
    level DOUBLE,
    speed_slope DOUBLE,
    speed_curvature DOUBLE,
    draught_slope DOUBLE,
    drift_per_year DOUBLE,
    log_part_per_year DOUBLE,
    speed_kt DOUBLE,
    min_speed_kt DOUBLE,
    max_speed_kt DOUBLE,
    draught_m DOUBLE,
    min_draught_m DOUBLE,
    max_draught_m DOUBLE
);
COMMENT ON TABLE hull_baselines IS 'Calm-water resistance from the light-weather data of a vessel, as a factor on r_calm_n, one row per vessel and period: level + speed_slope x + speed_curvature x^2 + draught_slope z + drift_per_year t, with x = ln(speed / speed_kt), z = draught / draught_m - 1 and t in years from first_day';
COMMENT ON COLUMN hull_baselines.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN hull_baselines.period_start IS 'Day of the docking or cleaning that opens the period, else the first day of the log';
COMMENT ON COLUMN hull_baselines.period_end IS 'Day of the next docking or cleaning, else the day after the log ends; not included';
COMMENT ON COLUMN hull_baselines.n_samples IS 'Samples in light weather';
COMMENT ON COLUMN hull_baselines.n_days IS 'Days with such samples';
COMMENT ON COLUMN hull_baselines.reason IS 'Why there is no baseline, or no drift; NULL where there are both';
COMMENT ON COLUMN hull_baselines.first_day IS 'First day with such samples';
COMMENT ON COLUMN hull_baselines.level IS 'The factor on that day at speed_kt and draught_m';
COMMENT ON COLUMN hull_baselines.speed_slope IS 'Coefficient of x';
COMMENT ON COLUMN hull_baselines.speed_curvature IS 'Coefficient of x squared';
COMMENT ON COLUMN hull_baselines.draught_slope IS 'Coefficient of z';
COMMENT ON COLUMN hull_baselines.drift_per_year IS 'Rise of the factor per year; NULL for too short a period';
COMMENT ON COLUMN hull_baselines.log_part_per_year IS 'The part of that rise which a flagged drift of the speed log explains, else 0';
COMMENT ON COLUMN hull_baselines.speed_kt IS 'Mean speed of the fit, knots';
COMMENT ON COLUMN hull_baselines.min_speed_kt IS 'Below this speed the factor is held, knots';
COMMENT ON COLUMN hull_baselines.max_speed_kt IS 'Above this speed the factor is held, knots';
COMMENT ON COLUMN hull_baselines.draught_m IS 'Mean draught of the fit, m';
COMMENT ON COLUMN hull_baselines.min_draught_m IS 'Below this draught the factor is held, m';
COMMENT ON COLUMN hull_baselines.max_draught_m IS 'Above this draught the factor is held, m';

CREATE TABLE store.margin_errors (
    class_id VARCHAR NOT NULL,
    basis VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    sd DOUBLE,
    below DOUBLE,
    above DOUBLE
);
COMMENT ON TABLE store.margin_errors IS 'Monte Carlo shifts of the median sea margin of each class';
COMMENT ON COLUMN store.margin_errors.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN store.margin_errors.basis IS '`theory` or `empirical`';
COMMENT ON COLUMN store.margin_errors.source IS 'The error drawn, or `all`';
COMMENT ON COLUMN store.margin_errors.sd IS 'Standard deviation of the median, a fraction';
COMMENT ON COLUMN store.margin_errors.below IS '2.5th percentile of the median less its mean, a fraction';
COMMENT ON COLUMN store.margin_errors.above IS '97.5th percentile of the median less its mean, a fraction';
