-- Readings of each vessel's model. The arithmetic is that of rawaves_core/ship_model/model.py.

CREATE OR REPLACE VIEW power_split AS
WITH shares AS (
    SELECT s.vessel_id, s.time_utc, s.duration_s, s.waves_from, s.calm_kw AS physics_kw, s.exponent,
        s.measured_kw / CASE WHEN s.power_from = 'fuel' THEN m.fuel_factor ELSE 1 END AS power_kw,
        ln(least(greatest(CAST(s.stw_kt AS DOUBLE) * 1852 / 3600, m.min_speed_ms), m.max_speed_ms) / m.speed_ms) AS x,
        ln(least(greatest(s.draught_m, m.min_draught_m), m.max_draught_m) / m.draught_m) AS z,
        d.level * exp(x * (m.speed_slope + m.speed_bend * x + m.cross_slope * z)
                      + z * (m.draught_slope + m.draught_bend * z)) AS calm,
        d.hull, coalesce(s.bow_seas, m.usual_bow_seas) AS bow,
        m.wind_factor * coalesce(s.wind, m.usual_wind + m.wind_per_bow_seas * (bow - m.usual_bow_seas)) AS by_wind,
        coalesce(s.other_seas, m.usual_other_seas) AS other,
        by_wind + m.bow_seas_factor * bow + m.other_seas_factor * other
            + m.hidden_seas * (bow + other) / (abs(bow + other) + m.low_seas) AS weather
    FROM store.sailing s
    JOIN store.model_days d ON d.vessel_id = s.vessel_id AND d.day = CAST(s.time_utc AS DATE)
    JOIN ship_models m ON m.vessel_id = s.vessel_id
), powers AS (
    SELECT *, calm * hull AS fouled, physics_kw * pow(calm, exponent) AS calm_kw,
        physics_kw * pow(fouled, exponent) AS fouled_kw,
        physics_kw * pow(greatest(fouled + weather, 0.1 * fouled), exponent) AS expected_kw
    FROM shares
)
SELECT vessel_id, time_utc, CAST(duration_s AS DOUBLE) AS duration_s, power_kw AS measured_kw,
    expected_kw, calm_kw, fouled_kw - calm_kw AS hull_kw,
    by_wind * CASE WHEN abs(weather) < 1e-6 THEN exponent * fouled_kw / fouled
                   ELSE (expected_kw - fouled_kw) / weather END AS wind_kw,
    expected_kw - fouled_kw - wind_kw AS waves_kw, waves_from
FROM powers;
COMMENT ON VIEW power_split IS 'Measured power beside the vessel''s model, one row per sample under way whose sensors can be believed, kept or not. For sums over years, daily_split is quicker';
COMMENT ON COLUMN power_split.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN power_split.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN power_split.duration_s IS 'Time that the sample stands for, s';
COMMENT ON COLUMN power_split.measured_kw IS 'Shaft power, else from torque, else from fuel, kW';
COMMENT ON COLUMN power_split.expected_kw IS 'The sum of the four parts, kW';
COMMENT ON COLUMN power_split.calm_kw IS 'Power for the clean hull in calm water of this temperature and depth, kW';
COMMENT ON COLUMN power_split.hull_kw IS 'What fouling adds, kW';
COMMENT ON COLUMN power_split.wind_kw IS 'What the wind adds to still air, kW; negative where it helps';
COMMENT ON COLUMN power_split.waves_kw IS 'What the waves add, kW';
COMMENT ON COLUMN power_split.waves_from IS '`file`, `log`, `wind` (a sea guessed from the wind), or NULL: the water is sheltered, or the vessel''s usual sea stands in, which is none if it never had one';

CREATE OR REPLACE VIEW daily_split AS
SELECT vessel_id, class_id, day, d.hours, measured_hours, distance_nm, distance_nm / d.hours AS stw_kt,
    d.draught_m, measured_mwh, CAST(calm_mwh AS DOUBLE) + hull_mwh + wind_mwh + waves_mwh AS expected_mwh,
    calm_mwh, hull_mwh, wind_mwh, waves_mwh, other_mwh, fuel_t,
    fuel_t / nullif(expected_mwh + other_mwh, 0) * calm_mwh AS fuel_calm_t,
    fuel_t / nullif(expected_mwh + other_mwh, 0) * hull_mwh AS fuel_hull_t,
    fuel_t / nullif(expected_mwh + other_mwh, 0) * wind_mwh AS fuel_wind_t,
    fuel_t / nullif(expected_mwh + other_mwh, 0) * waves_mwh AS fuel_waves_t,
    fuel_t / nullif(expected_mwh + other_mwh, 0) * other_mwh AS fuel_other_t,
    currency, fuel_per_t, fuel_t * fuel_per_t AS fuel_cost
FROM store.model_days d
JOIN ship_models USING (vessel_id);
COMMENT ON VIEW daily_split IS 'power_split summed, with fuel and money, one row per vessel and day under way. It is computed on daily means, so it differs from the sum of the samples by some tenths of a per cent';
COMMENT ON COLUMN daily_split.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN daily_split.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN daily_split.day IS 'Day, UTC';
COMMENT ON COLUMN daily_split.hours IS 'Time under way in samples that can be believed, hours';
COMMENT ON COLUMN daily_split.measured_hours IS 'Of those, with a power or a fuel flow, hours';
COMMENT ON COLUMN daily_split.distance_nm IS 'Distance through the water, nautical miles';
COMMENT ON COLUMN daily_split.draught_m IS 'Mean draught, m';
COMMENT ON COLUMN daily_split.measured_mwh IS 'Energy measured in measured_hours, MWh';
COMMENT ON COLUMN daily_split.calm_mwh IS 'Energy for the clean hull in calm water, MWh';
COMMENT ON COLUMN daily_split.hull_mwh IS 'Energy for fouling, MWh';
COMMENT ON COLUMN daily_split.wind_mwh IS 'Energy for the wind, MWh; negative where it helped';
COMMENT ON COLUMN daily_split.waves_mwh IS 'Energy for the waves, MWh';
COMMENT ON COLUMN daily_split.other_mwh IS 'Measured less expected energy in measured_hours, MWh';
COMMENT ON COLUMN daily_split.fuel_t IS 'Fuel in all those hours: as logged, else from the measured power, else from the expected, t';
COMMENT ON COLUMN daily_split.stw_kt IS 'Mean speed, knots';
COMMENT ON COLUMN daily_split.expected_mwh IS 'Sum of calm_mwh, hull_mwh, wind_mwh and waves_mwh, MWh';
COMMENT ON COLUMN daily_split.fuel_calm_t IS 'The share of fuel_t that goes with calm_mwh, t; the five add up';
COMMENT ON COLUMN daily_split.fuel_hull_t IS 'The share of fuel_t that goes with hull_mwh, t; the five add up';
COMMENT ON COLUMN daily_split.fuel_wind_t IS 'The share of fuel_t that goes with wind_mwh, t; the five add up';
COMMENT ON COLUMN daily_split.fuel_waves_t IS 'The share of fuel_t that goes with waves_mwh, t; the five add up';
COMMENT ON COLUMN daily_split.fuel_other_t IS 'The share of fuel_t that goes with other_mwh, t; the five add up';
COMMENT ON COLUMN daily_split.currency IS 'Currency of the prices; NULL without [costs]';
COMMENT ON COLUMN daily_split.fuel_per_t IS 'Price of a tonne of fuel';
COMMENT ON COLUMN daily_split.fuel_cost IS 'Price of fuel_t';

CREATE OR REPLACE VIEW hull_condition AS
SELECT vessel_id, day, CAST(added_power_pct AS DOUBLE) AS added_power_pct,
    CAST(ci_low AS DOUBLE) AS ci_low, CAST(ci_high AS DOUBLE) AS ci_high
FROM store.model_days
WHERE added_power_pct IS NOT NULL;
COMMENT ON VIEW hull_condition IS 'The hull over time, one row per vessel and day under way with a power or a fuel flow. Clean is the hull after its last docking, or the best since; without one, the best at the log''s start or after a cleaning';
COMMENT ON COLUMN hull_condition.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN hull_condition.day IS 'Day, UTC';
COMMENT ON COLUMN hull_condition.added_power_pct IS 'Power above the clean hull''s in calm water, at equal speed and draught, per cent';
COMMENT ON COLUMN hull_condition.ci_low IS 'Lower end of its 95 % interval, per cent';
COMMENT ON COLUMN hull_condition.ci_high IS 'Upper end of its 95 % interval, per cent';

CREATE OR REPLACE VIEW speed_tables AS
WITH today AS (
    SELECT m.vessel_id, m.level_now AS level, unnest(['clean', 'now']) AS hull,
        unnest([1, m.hull_now]) AS fouling
    FROM ship_models m
), powers AS (
    SELECT m.vessel_id, d.hull, t.draught_m, t.stw_kt, t.beaufort, t.sector, t.stw_kt * 1852 / 3600 AS v,
        ln(least(greatest(v, m.min_speed_ms), m.max_speed_ms) / m.speed_ms) AS x,
        ln(least(greatest(t.draught_m, m.min_draught_m), m.max_draught_m) / m.draught_m) AS z,
        d.level * exp(x * (m.speed_slope + m.speed_bend * x + m.cross_slope * z)
                      + z * (m.draught_slope + m.draught_bend * z)) AS calm,
        m.wind_factor * t.wind + m.bow_seas_factor * t.bow_seas + m.other_seas_factor * t.other_seas
            + m.hidden_seas * (t.bow_seas + t.other_seas) / (abs(t.bow_seas + t.other_seas) + m.low_seas) AS weather,
        t.per_degree * (coalesce(m.sea_temp_c, 15) - 15) / t.exponent AS warmth,
        t.calm_kw * pow(greatest(calm * fouling * exp(warmth) + weather, 0.1 * calm * fouling), t.exponent) AS power_kw,
        NOT (m.fitted AND v BETWEEN m.min_speed_ms AND m.max_speed_ms
             AND t.draught_m BETWEEN m.min_draught_m - 0.05 * c.design_draught_m AND m.max_draught_m + 0.05 * c.design_draught_m
             AND (t.beaufort = 0 OR t.bow_seas + t.other_seas <= m.max_seas AND m.max_seas > 0)) AS beyond,
        c.mcr_kw, m.sfoc_g_kwh, m.fuel_factor, m.fuel_slope, m.fuel_power_kw
    FROM ship_models m
    JOIN today d USING (vessel_id)
    JOIN store.speed_terms t USING (class_id)
    JOIN classes c USING (class_id)
)
SELECT vessel_id, hull, draught_m, stw_kt, beaufort, sector, power_kw,
    power_kw * 24e-6 * sfoc_g_kwh * fuel_factor * pow(least(greatest(power_kw / fuel_power_kw, 0.25), 4), fuel_slope)
        * CASE WHEN mcr_kw IS NULL THEN 1 ELSE 1.280 + load * (0.455 * load - 0.710) END AS fuel_t_per_day,
    beyond OR coalesce(power_kw > mcr_kw, false) AS extrapolated
FROM (SELECT *, least(power_kw / mcr_kw, 1.1) AS load FROM powers);
COMMENT ON VIEW speed_tables IS 'Power and fuel by each vessel''s model, on an even keel in deep water of its recent temperature. One row per vessel, hull, draught, speed, Beaufort force and sector';
COMMENT ON COLUMN speed_tables.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN speed_tables.hull IS '`clean` or `now`';
COMMENT ON COLUMN speed_tables.draught_m IS '0.5 to 1.1 times the design draught, m; 0.6, 0.8 and 1 with a transfer function from the hull''s lines';
COMMENT ON COLUMN speed_tables.stw_kt IS 'Speed through water, knots';
COMMENT ON COLUMN speed_tables.beaufort IS 'Beaufort force 0 to 8: a wind of 0.836 B^1.5 m/s, with the sea Hs = 0.115 V^1.41 that it raises';
COMMENT ON COLUMN speed_tables.sector IS 'Where both come from: `head` (0 degrees from ahead), `bow` (45), `beam` (90), `quarter` (135) or `following` (180)';
COMMENT ON COLUMN speed_tables.power_kw IS 'Brake power, kW';
COMMENT ON COLUMN speed_tables.fuel_t_per_day IS 'Main engines'' fuel, t per day';
COMMENT ON COLUMN speed_tables.extrapolated IS 'True beyond the speeds, draughts or seas that the fit saw, above the MCR, and without a fit';
