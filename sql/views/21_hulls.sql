-- The hull over time, where the energy went, and what a cleaning would save.

CREATE OR REPLACE VIEW performance_days AS
SELECT vessel_id, day, basis, n_samples, 100 * (power_ratio - 1) AS added_power_pct,
       performance_value_pct, speed_kt, draught_m
FROM store.hull_days
WHERE basis <> 'light';
COMMENT ON VIEW performance_days IS 'Daily means that the hull trends and the ISO 19030 indicators rest on, one row per vessel, day and basis';
COMMENT ON COLUMN performance_days.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN performance_days.day IS 'Day, UTC';
COMMENT ON COLUMN performance_days.basis IS '`iso19030` or `wave_corrected`';
COMMENT ON COLUMN performance_days.n_samples IS 'Samples in the mean';
COMMENT ON COLUMN performance_days.added_power_pct IS 'Corrected power above the calm-water reference at equal speed, per cent';
COMMENT ON COLUMN performance_days.performance_value_pct IS 'Speed less the speed expected at the corrected power, per cent of the latter';
COMMENT ON COLUMN performance_days.speed_kt IS 'Speed used, knots';
COMMENT ON COLUMN performance_days.draught_m IS 'Mean draught, m';

CREATE OR REPLACE VIEW energy_split AS
WITH kept AS (
    SELECT vessel_id, CAST(date_trunc('month', day) AS DATE) AS month, sum(total_mwh) AS total,
           sum(calm_mwh * coalesce(start_factor, 1)) AS calm_water, sum(wind_mwh) AS wind,
           sum(waves_mwh) AS waves, sum(calm_mwh * fouling) AS hull
    FROM store.baseline_cells
    GROUP BY ALL
), parts AS (
    SELECT vessel_id, month, fuel_t_per_mwh, co2_t_per_t_fuel,
           unnest(['calm_water', 'wind', 'waves', 'hull', 'unexplained', 'not_assessed']) AS part,
           unnest([calm_water, wind, waves, hull,
                   total - calm_water - wind - waves - coalesce(hull, 0),
                   greatest(logged_mwh - coalesce(total, 0), 0)]) AS energy_mwh
    FROM store.vessel_months
    LEFT JOIN kept USING (vessel_id, month)
    WHERE logged_mwh IS NOT NULL
)
SELECT vessel_id, class_id, month, part, energy_mwh, energy_mwh * fuel_t_per_mwh AS fuel_t,
       energy_mwh * fuel_t_per_mwh * co2_t_per_t_fuel AS co2_t
FROM parts
JOIN vessels USING (vessel_id);
COMMENT ON VIEW energy_split IS 'Where the shaft energy went, one row per vessel, month and part. The parts add up to the logged energy';
COMMENT ON COLUMN energy_split.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN energy_split.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN energy_split.month IS 'First day of the month';
COMMENT ON COLUMN energy_split.part IS '`calm_water` (the baseline at the start of its period, else the method of the class), `wind`, `waves`, `hull` (drift of the baseline), `unexplained` (the rest, a flagged drift of the speed log included) or `not_assessed` (samples rejected or without weather)';
COMMENT ON COLUMN energy_split.energy_mwh IS 'Shaft energy, MWh; negative where the part helped, NULL where it cannot be told';
COMMENT ON COLUMN energy_split.fuel_t IS 'Fuel, t; NULL unless the class gives sfoc_g_kwh';
COMMENT ON COLUMN energy_split.co2_t IS 'Carbon dioxide from that fuel, t';

CREATE OR REPLACE VIEW cleaning_savings AS
WITH latest AS (
    SELECT *, (last_day - first_day) / 365.25 AS years
    FROM hull_trends
    WHERE basis = 'wave_corrected'
    QUALIFY period_start = max(period_start) OVER (PARTITION BY vessel_id)
), recent AS (
    SELECT * FROM store.vessel_months
    QUALIFY month > max(month) OVER (PARTITION BY vessel_id) - INTERVAL 12 MONTH
), logged AS (
    SELECT vessel_id, min(month) AS since, max(fuel_t_per_mwh) AS fuel_t_per_mwh,
           max(co2_t_per_t_fuel) AS co2_t_per_t_fuel,
           sum(logged_mwh) * 365.25 * 86400 / (epoch(max(last_utc)) - epoch(min(first_utc)) + 600) AS yearly_mwh
    FROM recent
    GROUP BY vessel_id
), calm AS (
    SELECT vessel_id, sum(calm_mwh * coalesce(start_factor, 1)) / sum(total_mwh) AS calm_share
    FROM store.baseline_cells
    JOIN logged USING (vessel_id)
    WHERE day >= since
    GROUP BY vessel_id
), savings AS (
    SELECT vessel_id, class_id, first_day, last_day, alarm, log_drifts, reason,
           hull_pct_per_year * years AS added_power_pct,
           hull_ci_low * years AS low_pct, hull_ci_high * years AS high_pct,
           yearly_mwh * calm_share / 100 AS mwh_per_pct, fuel_t_per_mwh, co2_t_per_t_fuel
    FROM latest
    JOIN vessels USING (vessel_id)
    LEFT JOIN logged USING (vessel_id)
    LEFT JOIN calm USING (vessel_id)
    WHERE active
)
SELECT CASE WHEN added_power_pct * mwh_per_pct IS NOT NULL
            THEN rank() OVER (ORDER BY added_power_pct * mwh_per_pct DESC NULLS LAST) END AS rank,
       vessel_id, class_id, first_day, last_day, added_power_pct, low_pct, high_pct,
       added_power_pct * mwh_per_pct AS mwh_per_year,
       low_pct * mwh_per_pct AS low_mwh_per_year,
       high_pct * mwh_per_pct AS high_mwh_per_year,
       added_power_pct * mwh_per_pct * fuel_t_per_mwh AS fuel_t_per_year,
       low_pct * mwh_per_pct * fuel_t_per_mwh AS low_fuel_t_per_year,
       high_pct * mwh_per_pct * fuel_t_per_mwh AS high_fuel_t_per_year,
       added_power_pct * mwh_per_pct * fuel_t_per_mwh * co2_t_per_t_fuel AS co2_t_per_year,
       alarm, log_drifts, reason
FROM savings;
COMMENT ON VIEW cleaning_savings IS 'What a cleaning would save if it restored the hull to the start of its current period, one row per vessel in fleet.toml that has samples';
COMMENT ON COLUMN cleaning_savings.rank IS '1 for the largest saving of energy; NULL without a trend';
COMMENT ON COLUMN cleaning_savings.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN cleaning_savings.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN cleaning_savings.first_day IS 'First day with data in the current period';
COMMENT ON COLUMN cleaning_savings.last_day IS 'Last day with data';
COMMENT ON COLUMN cleaning_savings.added_power_pct IS 'Power added by the hull between those days, per cent of the starting calm-water power; wave-corrected, without a flagged drift of the speed log';
COMMENT ON COLUMN cleaning_savings.low_pct IS 'Lower end of its 95 % interval, per cent';
COMMENT ON COLUMN cleaning_savings.high_pct IS 'Upper end of its 95 % interval, per cent';
COMMENT ON COLUMN cleaning_savings.mwh_per_year IS 'That power as shaft energy, at the activity of the last 12 months of the log, MWh per year';
COMMENT ON COLUMN cleaning_savings.low_mwh_per_year IS 'Lower end of its 95 % interval, MWh per year';
COMMENT ON COLUMN cleaning_savings.high_mwh_per_year IS 'Upper end of its 95 % interval, MWh per year';
COMMENT ON COLUMN cleaning_savings.fuel_t_per_year IS 'The same as fuel, t per year; NULL unless the class gives sfoc_g_kwh';
COMMENT ON COLUMN cleaning_savings.low_fuel_t_per_year IS 'Lower end of its 95 % interval, t per year';
COMMENT ON COLUMN cleaning_savings.high_fuel_t_per_year IS 'Upper end of its 95 % interval, t per year';
COMMENT ON COLUMN cleaning_savings.co2_t_per_year IS 'Carbon dioxide from that fuel, t per year';
COMMENT ON COLUMN cleaning_savings.alarm IS 'As in hull_trends';
COMMENT ON COLUMN cleaning_savings.log_drifts IS 'As in hull_trends';
COMMENT ON COLUMN cleaning_savings.reason IS 'Why there is no trend; NULL where there is one';
