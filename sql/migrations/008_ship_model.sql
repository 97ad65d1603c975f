-- One model per vessel: the daily means that it is fitted to, the model, and its readings.

CREATE TABLE store.sailing_days (
    vessel_id VARCHAR NOT NULL,
    day DATE NOT NULL,
    kind SMALLINT NOT NULL,
    n_samples INTEGER,
    hours FLOAT,
    distance_nm FLOAT,
    steady BOOLEAN,
    from_fuel BOOLEAN,
    over_ground BOOLEAN,
    wind_sea BOOLEAN,
    no_draught BOOLEAN,
    speed_ms FLOAT,
    draught_m FLOAT,
    calm_kw FLOAT,
    exponent FLOAT,
    wind FLOAT,
    bow_seas FLOAT,
    other_seas FLOAT,
    measured_kw FLOAT,
    fuel_kg_h FLOAT,
    rpm FLOAT,
    sea_temp_c FLOAT,
    shallowness FLOAT,
    log_over_ground FLOAT,
    log_over_current FLOAT,
    scatter FLOAT,
    effective_kw FLOAT
);
COMMENT ON TABLE store.sailing_days IS 'Means of store.sailing, one row per vessel, day and kind of sample. Powers, fuel and temperature are means over time; the other terms weigh by calm-water energy';
COMMENT ON COLUMN store.sailing_days.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.sailing_days.day IS 'Day, UTC';
COMMENT ON COLUMN store.sailing_days.kind IS 'A bit for each flag and each value that may be unknown';
COMMENT ON COLUMN store.sailing_days.n_samples IS 'Samples in the mean';
COMMENT ON COLUMN store.sailing_days.hours IS 'Time that they stand for, hours';
COMMENT ON COLUMN store.sailing_days.distance_nm IS 'Distance through the water, nautical miles';
COMMENT ON COLUMN store.sailing_days.steady IS 'True for steady samples in water that is deep or of known depth';
COMMENT ON COLUMN store.sailing_days.from_fuel IS 'True where fuel stands in for power';
COMMENT ON COLUMN store.sailing_days.over_ground IS 'True where the speed is not a speed log''s';
COMMENT ON COLUMN store.sailing_days.wind_sea IS 'True where the waves are guessed from the wind';
COMMENT ON COLUMN store.sailing_days.no_draught IS 'True where the design draught stands in';
COMMENT ON COLUMN store.sailing_days.speed_ms IS 'Speed in use, m/s';
COMMENT ON COLUMN store.sailing_days.draught_m IS 'Mean draught, m';
COMMENT ON COLUMN store.sailing_days.calm_kw IS 'Brake power of the clean hull in calm water by the physics, kW';
COMMENT ON COLUMN store.sailing_days.exponent IS 'Exponent of power over resistance';
COMMENT ON COLUMN store.sailing_days.wind IS 'Wind resistance, a fraction of calm-water resistance';
COMMENT ON COLUMN store.sailing_days.bow_seas IS 'Added resistance in bow seas, a fraction of calm-water resistance';
COMMENT ON COLUMN store.sailing_days.other_seas IS 'Added resistance in other seas, a fraction of calm-water resistance';
COMMENT ON COLUMN store.sailing_days.measured_kw IS 'Measured power, kW';
COMMENT ON COLUMN store.sailing_days.fuel_kg_h IS 'Logged fuel flow, kg/h';
COMMENT ON COLUMN store.sailing_days.rpm IS 'Shaft speed, 1/min';
COMMENT ON COLUMN store.sailing_days.sea_temp_c IS 'Sea temperature in use, °C';
COMMENT ON COLUMN store.sailing_days.shallowness IS '(draught / depth)^1.79 where the depth is trusted, else 0';
COMMENT ON COLUMN store.sailing_days.log_over_ground IS 'Speed through water over speed over ground';
COMMENT ON COLUMN store.sailing_days.log_over_current IS 'Speed through water over speed over ground less the current field';
COMMENT ON COLUMN store.sailing_days.scatter IS 'Standard deviation of ln(measured power / physics) among the samples';
COMMENT ON COLUMN store.sailing_days.effective_kw IS 'The study''s calm-water resistance times the speed, kW';

CREATE TABLE ship_models (
    vessel_id VARCHAR NOT NULL,
    class_id VARCHAR NOT NULL,
    fitted BOOLEAN NOT NULL,
    reason VARCHAR,
    first_day DATE,
    last_day DATE,
    n_days INTEGER,
    hours DOUBLE,
    power_from VARCHAR,
    level_pct DOUBLE,
    alarm BOOLEAN,
    hull_reason VARCHAR,
    log_witness VARCHAR,
    log_blamed BOOLEAN,
    log_error_pct DOUBLE,
    caveat_codes VARCHAR[],
    caveats VARCHAR[],
    speed_ms DOUBLE,
    min_speed_ms DOUBLE,
    max_speed_ms DOUBLE,
    draught_m DOUBLE,
    min_draught_m DOUBLE,
    max_draught_m DOUBLE,
    speed_slope DOUBLE,
    speed_bend DOUBLE,
    draught_slope DOUBLE,
    draught_bend DOUBLE,
    cross_slope DOUBLE,
    wind_factor DOUBLE,
    bow_seas_factor DOUBLE,
    other_seas_factor DOUBLE,
    hidden_seas DOUBLE,
    low_seas DOUBLE,
    usual_bow_seas DOUBLE,
    usual_other_seas DOUBLE,
    usual_wind DOUBLE,
    wind_per_bow_seas DOUBLE,
    max_seas DOUBLE,
    level_now DOUBLE,
    hull_now DOUBLE,
    sfoc_g_kwh DOUBLE,
    fuel_factor DOUBLE,
    fuel_slope DOUBLE,
    fuel_power_kw DOUBLE,
    sea_temp_c DOUBLE,
    growth_per_year DOUBLE,
    block_sd DOUBLE,
    day_sd DOUBLE,
    block_weather_sd DOUBLE,
    day_weather_sd DOUBLE,
    yearly_sd DOUBLE,
    speed_sd DOUBLE,
    no_wind_sd DOUBLE,
    no_seas_sd DOUBLE,
    any_side_sd DOUBLE,
    currency VARCHAR,
    fuel_per_t DOUBLE,
    cleaning DOUBLE
);
COMMENT ON TABLE ship_models IS 'The model of each vessel with samples. Power is the physics in calm water times (level * shape * hull + wind_factor * wind + bow_seas_factor * bow seas + other_seas_factor * other seas)^exponent, where ln shape = speed_slope x + speed_bend x^2 + draught_slope z + draught_bend z^2 + cross_slope x z, x = ln(speed / speed_ms) and z = ln(draught / draught_m)';
COMMENT ON COLUMN ship_models.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN ship_models.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN ship_models.fitted IS 'False where the model is the physics alone';
COMMENT ON COLUMN ship_models.reason IS 'Why it is not fitted; NULL where it is';
COMMENT ON COLUMN ship_models.first_day IS 'First day that the fit rests on';
COMMENT ON COLUMN ship_models.last_day IS 'Last such day: the today of the alarm and the saving';
COMMENT ON COLUMN ship_models.n_days IS 'Days that the fit rests on';
COMMENT ON COLUMN ship_models.hours IS 'Steady sailing that the fit rests on, hours';
COMMENT ON COLUMN ship_models.power_from IS '`shaft` (power or torque) or `fuel`, for most of those hours';
COMMENT ON COLUMN ship_models.level_pct IS 'The clean hull''s calm-water power above the physics at speed_ms and draught_m, lately, per cent';
COMMENT ON COLUMN ship_models.alarm IS 'True when today''s added power reaches `alarm_added_power_pct` and its interval lies above zero';
COMMENT ON COLUMN ship_models.hull_reason IS 'Why there is no alarm and no saving; NULL where the hull is judged';
COMMENT ON COLUMN ship_models.log_witness IS 'What can tell the speed log from a current: `propeller`, `current field`, or NULL';
COMMENT ON COLUMN ship_models.log_blamed IS 'True when that witness agrees that the speed log has changed';
COMMENT ON COLUMN ship_models.log_error_pct IS 'How much higher the log reads on last_day than on first_day, as far as it is blamed, per cent';
COMMENT ON COLUMN ship_models.caveat_codes IS 'What the model cannot tell apart, or assumed: `odd_level`, `log_or_hull`, `power_meter`, `fuel_meter`, `odd_drop`, `draught_gaps`, `draught_or_hull`, `current_or_hull`, `engine_or_hull`, `weather_or_hull`, `wind_or_waves`, `swell_unseen`, `clean_unseen`, `default_sfoc`';
COMMENT ON COLUMN ship_models.caveats IS 'A sentence for each of those codes';
COMMENT ON COLUMN ship_models.speed_ms IS 'Mean speed of the fit, m/s';
COMMENT ON COLUMN ship_models.min_speed_ms IS 'Below this speed the shape is held, m/s';
COMMENT ON COLUMN ship_models.max_speed_ms IS 'Above this speed the shape is held, m/s';
COMMENT ON COLUMN ship_models.draught_m IS 'Mean draught of the fit, m';
COMMENT ON COLUMN ship_models.min_draught_m IS 'Below this draught the shape is held, m';
COMMENT ON COLUMN ship_models.max_draught_m IS 'Above this draught the shape is held, m';
COMMENT ON COLUMN ship_models.speed_slope IS 'Coefficient of x; 0 is the physics';
COMMENT ON COLUMN ship_models.speed_bend IS 'Coefficient of x squared';
COMMENT ON COLUMN ship_models.draught_slope IS 'Coefficient of z';
COMMENT ON COLUMN ship_models.draught_bend IS 'Coefficient of z squared';
COMMENT ON COLUMN ship_models.cross_slope IS 'Coefficient of x z';
COMMENT ON COLUMN ship_models.wind_factor IS 'Factor on the wind resistance; 1 is the physics';
COMMENT ON COLUMN ship_models.bow_seas_factor IS 'Factor on the added resistance in bow seas';
COMMENT ON COLUMN ship_models.other_seas_factor IS 'Factor on the added resistance in other seas';
COMMENT ON COLUMN ship_models.hidden_seas IS 'What errors of the wave data hide: this times seas / (|seas| + low_seas) adds to the waves, a fraction of calm-water resistance';
COMMENT ON COLUMN ship_models.low_seas IS 'The sum of both wave terms at which half of hidden_seas counts';
COMMENT ON COLUMN ship_models.usual_bow_seas IS 'Mean of the bow-sea term, which stands in where the sea is unknown, a fraction of calm-water resistance';
COMMENT ON COLUMN ship_models.usual_other_seas IS 'The same for other seas';
COMMENT ON COLUMN ship_models.usual_wind IS 'The same for the wind';
COMMENT ON COLUMN ship_models.wind_per_bow_seas IS 'How an unknown wind term follows the bow-sea term';
COMMENT ON COLUMN ship_models.max_seas IS 'The heaviest daily mean of both wave terms that the fit saw, a fraction of calm-water resistance';
COMMENT ON COLUMN ship_models.level_now IS 'Factor on the physics'' calm-water resistance for the clean hull, lately';
COMMENT ON COLUMN ship_models.hull_now IS 'Factor on calm-water resistance for the fouling today; 1 after a cleaning that no sailing has followed';
COMMENT ON COLUMN ship_models.sfoc_g_kwh IS 'Base of the usual SFOC curve: the class''s, else the default, g/kWh';
COMMENT ON COLUMN ship_models.fuel_factor IS 'The ship''s own SFOC over the usual curve at fuel_power_kw; 1 unless it logs both fuel and power';
COMMENT ON COLUMN ship_models.fuel_slope IS 'Exponent of that factor over power';
COMMENT ON COLUMN ship_models.fuel_power_kw IS 'Power at which fuel_factor holds, kW';
COMMENT ON COLUMN ship_models.sea_temp_c IS 'Mean sea temperature of the last 90 days, °C; NULL if unknown';
COMMENT ON COLUMN ship_models.growth_per_year IS 'Growth of ln(hull factor) that predictions assume after the log''s end, per year';
COMMENT ON COLUMN ship_models.block_sd IS 'Standard deviation of ln power about the model, of a sample in calm water';
COMMENT ON COLUMN ship_models.day_sd IS 'Standard deviation of ln power about the model, of a day''s mean in calm water';
COMMENT ON COLUMN ship_models.block_weather_sd IS 'What the weather adds to block_sd in quadrature, per share of the power that it makes up';
COMMENT ON COLUMN ship_models.day_weather_sd IS 'The same for day_sd';
COMMENT ON COLUMN ship_models.yearly_sd IS 'What a year past the log''s end adds to both';
COMMENT ON COLUMN ship_models.speed_sd IS 'What the speed adds to both, per ln(speed / speed_ms)';
COMMENT ON COLUMN ship_models.no_wind_sd IS 'What an unknown wind adds';
COMMENT ON COLUMN ship_models.no_seas_sd IS 'What an unknown sea adds';
COMMENT ON COLUMN ship_models.any_side_sd IS 'What a sea without direction adds, per share of the power that the weather makes up';
COMMENT ON COLUMN ship_models.currency IS 'Currency of the prices; NULL without [costs]';
COMMENT ON COLUMN ship_models.fuel_per_t IS 'Price of a tonne of fuel';
COMMENT ON COLUMN ship_models.cleaning IS 'Price of a cleaning';

CREATE TABLE store.model_days (
    vessel_id VARCHAR NOT NULL,
    day DATE NOT NULL,
    level DOUBLE,
    hull DOUBLE,
    added_power_pct FLOAT,
    ci_low FLOAT,
    ci_high FLOAT,
    hours FLOAT,
    measured_hours FLOAT,
    distance_nm FLOAT,
    draught_m FLOAT,
    measured_mwh FLOAT,
    calm_mwh FLOAT,
    hull_mwh FLOAT,
    wind_mwh FLOAT,
    waves_mwh FLOAT,
    other_mwh FLOAT,
    fuel_t FLOAT
);
COMMENT ON TABLE store.model_days IS 'The model of each vessel on each day under way, and what it makes of that day';
COMMENT ON COLUMN store.model_days.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.model_days.day IS 'Day, UTC';
COMMENT ON COLUMN store.model_days.level IS 'Factor on the physics'' calm-water resistance for the clean hull; it takes up a sensor''s blamed error';
COMMENT ON COLUMN store.model_days.hull IS 'Further factor for fouling';
COMMENT ON COLUMN store.model_days.added_power_pct IS 'Power above the clean hull''s in calm water, at equal speed and draught, per cent';
COMMENT ON COLUMN store.model_days.ci_low IS 'Lower end of its 95 % interval, per cent';
COMMENT ON COLUMN store.model_days.ci_high IS 'Upper end of its 95 % interval, per cent';
COMMENT ON COLUMN store.model_days.hours IS 'Time under way in samples that can be believed, hours';
COMMENT ON COLUMN store.model_days.measured_hours IS 'Of those, with a power or a fuel flow, hours';
COMMENT ON COLUMN store.model_days.distance_nm IS 'Distance through the water, nautical miles';
COMMENT ON COLUMN store.model_days.draught_m IS 'Mean draught, m';
COMMENT ON COLUMN store.model_days.measured_mwh IS 'Energy measured in measured_hours, MWh';
COMMENT ON COLUMN store.model_days.calm_mwh IS 'Energy for the clean hull in calm water, MWh';
COMMENT ON COLUMN store.model_days.hull_mwh IS 'Energy for fouling, MWh';
COMMENT ON COLUMN store.model_days.wind_mwh IS 'Energy for the wind, MWh; negative where it helped';
COMMENT ON COLUMN store.model_days.waves_mwh IS 'Energy for the waves, MWh';
COMMENT ON COLUMN store.model_days.other_mwh IS 'Measured less expected energy in measured_hours, MWh';
COMMENT ON COLUMN store.model_days.fuel_t IS 'Fuel in all those hours: as logged, else from the measured power, else from the expected, t';

CREATE TABLE hull_events (
    vessel_id VARCHAR NOT NULL,
    day DATE NOT NULL,
    kind VARCHAR NOT NULL,
    listed BOOLEAN NOT NULL,
    step_pct DOUBLE,
    ci_low DOUBLE,
    ci_high DOUBLE
);
COMMENT ON TABLE hull_events IS 'Steps in a hull''s condition, listed in fleet.toml or found in the log';
COMMENT ON COLUMN hull_events.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN hull_events.day IS 'Day of a listed event; first day of steady sailing after a found one';
COMMENT ON COLUMN hull_events.kind IS '`dry_docking`, `cleaning` (any step down that was found, too), `long_stay` (a step up after 8 days or more without sailing) or `fouling` (any other step up)';
COMMENT ON COLUMN hull_events.listed IS 'True when fleet.toml has it';
COMMENT ON COLUMN hull_events.step_pct IS 'Calm-water power after less before, per cent of the latter; NULL without data on both sides';
COMMENT ON COLUMN hull_events.ci_low IS 'Lower end of its 95 % interval, per cent';
COMMENT ON COLUMN hull_events.ci_high IS 'Upper end of its 95 % interval, per cent';

CREATE TABLE model_checks (
    vessel_id VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    n_days INTEGER,
    error_pct DOUBLE,
    bias_pct DOUBLE,
    covered_pct DOUBLE
);
COMMENT ON TABLE model_checks IS 'Each vessel''s daily energy on its last 30 % of days, 90 at most, as foretold from the days before. One row per vessel with three days or more, and model';
COMMENT ON COLUMN model_checks.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN model_checks.model IS '`rawaves` (the vessel''s model), `uncalibrated` (the physics alone) or `admiralty` (power = displacement^(2/3) speed^3 / a fitted constant)';
COMMENT ON COLUMN model_checks.n_days IS 'Days scored, each with four hours or more';
COMMENT ON COLUMN model_checks.error_pct IS 'Mean absolute error, per cent of the measured energy';
COMMENT ON COLUMN model_checks.bias_pct IS 'Mean of foretold less measured, per cent';
COMMENT ON COLUMN model_checks.covered_pct IS 'Days inside the model''s 90 % band for a day''s mean, per cent';

CREATE TABLE store.speed_terms (
    class_id VARCHAR NOT NULL,
    draught_m DOUBLE,
    stw_kt DOUBLE,
    beaufort INTEGER,
    sector VARCHAR,
    calm_kw FLOAT,
    exponent FLOAT,
    wind FLOAT,
    bow_seas FLOAT,
    other_seas FLOAT,
    per_degree FLOAT
);
COMMENT ON TABLE store.speed_terms IS 'The physics of each class on the grid of speed_tables, in deep water of 15 °C';
COMMENT ON COLUMN store.speed_terms.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN store.speed_terms.draught_m IS 'Draught on an even keel, m';
COMMENT ON COLUMN store.speed_terms.stw_kt IS 'Speed through water, knots';
COMMENT ON COLUMN store.speed_terms.beaufort IS 'Beaufort force';
COMMENT ON COLUMN store.speed_terms.sector IS 'Where wind and sea come from';
COMMENT ON COLUMN store.speed_terms.calm_kw IS 'Brake power of the clean hull in calm water by the physics, kW';
COMMENT ON COLUMN store.speed_terms.exponent IS 'Exponent of power over resistance';
COMMENT ON COLUMN store.speed_terms.wind IS 'Wind resistance, a fraction of calm-water resistance';
COMMENT ON COLUMN store.speed_terms.bow_seas IS 'Added resistance in bow seas, a fraction of calm-water resistance';
COMMENT ON COLUMN store.speed_terms.other_seas IS 'Added resistance in other seas, a fraction of calm-water resistance';
COMMENT ON COLUMN store.speed_terms.per_degree IS 'Change of ln calm_kw with the sea temperature, per °C';

ALTER TABLE store.vessel_months ADD COLUMN logged_h DOUBLE;
ALTER TABLE store.vessel_months ADD COLUMN frozen_h DOUBLE;
ALTER TABLE store.vessel_months ADD COLUMN under_way_h DOUBLE;
ALTER TABLE store.vessel_months ADD COLUMN gap_h DOUBLE;
ALTER TABLE store.vessel_months ADD COLUMN gap_under_way_h DOUBLE;
COMMENT ON COLUMN store.vessel_months.logged_h IS 'Time that the samples stand for, hours';
COMMENT ON COLUMN store.vessel_months.frozen_h IS 'Of that, rejected as frozen, hours';
COMMENT ON COLUMN store.vessel_months.under_way_h IS 'Of that, under way and not frozen, hours';
COMMENT ON COLUMN store.vessel_months.gap_h IS 'Time in gaps of up to a week between two samples of the month, hours';
COMMENT ON COLUMN store.vessel_months.gap_under_way_h IS 'Of that, under way by the distance made good or the speed at both ends, hours';

COMMENT ON COLUMN store.vessel_months.n_speed IS 'Time under way with both speeds, in ten minutes';
COMMENT ON COLUMN store.vessel_months.n_rudder IS 'Time under way with a rudder angle, in ten minutes';
COMMENT ON COLUMN store.vessel_months.n_wind IS 'Time under way with an anemometer reading and at least 4 m/s of hindcast wind, in ten minutes';
COMMENT ON COLUMN store.vessel_months.logged_mwh IS 'Shaft energy of all samples, kept or not, from fuel where there is no power, MWh';
COMMENT ON COLUMN store.hull_days.basis IS '`iso19030` or `wave_corrected`';
COMMENT ON COLUMN hull_trends.basis IS '`iso19030` (a straight line through light wind, corrected for wind) or `wave_corrected` (the ship model, from the first to the last day, steps included)';
COMMENT ON COLUMN hull_trends.log_drifts IS 'True when the propeller or a current field agrees that the speed log has changed in the period; NULL where it cannot be tested';
COMMENT ON COLUMN hull_trends.alarm IS 'True when, on the last day, added power reaches `alarm_added_power_pct` and its interval lies above zero: over the clean hull on the wave-corrected basis, over the first day on that of ISO 19030';
COMMENT ON COLUMN hull_trends.fitted_first_pct IS 'The fit on the first day, at the mean speed and draught: per cent above the reference power';
COMMENT ON COLUMN hull_steps.basis IS '`iso19030` (light wind, corrected for wind) or `wave_corrected` (the ship model, as in hull_events)';
COMMENT ON COLUMN hull_baselines.n_samples IS 'Steady samples that the ship model rests on in the period';
COMMENT ON TABLE hull_baselines IS 'Calm-water resistance by the ship model, as a factor on r_calm_n, one row per vessel and period: level + speed_slope x + speed_curvature x^2 + draught_slope z + drift_per_year t, with x = ln(speed / speed_kt), z = draught / draught_m - 1, and t in years from first_day';
