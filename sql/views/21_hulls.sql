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
WITH assessed AS (
    SELECT vessel_id, CAST(date_trunc('month', day) AS DATE) AS month, sum(measured_mwh) AS total,
           sum(calm_mwh * share) AS calm_water, sum(wind_mwh * share) AS wind,
           sum(waves_mwh * share) AS waves, sum(hull_mwh * share) AS hull,
           sum(fuel_t * measured_mwh / (expected + other_mwh)) / nullif(sum(measured_mwh), 0) AS t_per_mwh
    FROM (
        SELECT *, CAST(calm_mwh AS DOUBLE) + hull_mwh + wind_mwh + waves_mwh AS expected,
               (measured_mwh - other_mwh) / expected AS share
        FROM store.model_days WHERE measured_mwh > 0
    )
    GROUP BY ALL
    UNION ALL  -- a vessel that left fleet.toml before there were ship models keeps its split
    SELECT vessel_id, CAST(date_trunc('month', day) AS DATE), sum(total_mwh),
           sum(calm_mwh * coalesce(start_factor, 1)), sum(wind_mwh), sum(waves_mwh),
           sum(calm_mwh * fouling), NULL
    FROM store.baseline_cells
    WHERE vessel_id IN (SELECT vessel_id FROM store.vessel_months WHERE logged_h IS NULL)
    GROUP BY ALL
), parts AS (
    SELECT vessel_id, month, coalesce(t_per_mwh, fuel_t_per_mwh) AS rate, co2_t_per_t_fuel,
           unnest(['calm_water', 'wind', 'waves', 'hull', 'unexplained', 'not_assessed']) AS part,
           unnest([calm_water, wind, waves, hull,
                   total - calm_water - wind - waves - coalesce(hull, 0),
                   greatest(logged_mwh - coalesce(total, 0), 0)]) AS energy_mwh
    FROM store.vessel_months
    LEFT JOIN assessed USING (vessel_id, month)
    WHERE logged_mwh IS NOT NULL
)
SELECT vessel_id, class_id, month, part, energy_mwh, energy_mwh * rate AS fuel_t,
       energy_mwh * rate * co2_t_per_t_fuel AS co2_t, currency, energy_mwh * rate * fuel_per_t AS cost
FROM parts
JOIN vessels USING (vessel_id)
LEFT JOIN (SELECT vessel_id, currency, fuel_per_t FROM ship_models) USING (vessel_id);
COMMENT ON VIEW energy_split IS 'Where the shaft energy went, one row per vessel, month and part. The parts add up to the logged energy';
COMMENT ON COLUMN energy_split.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN energy_split.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN energy_split.month IS 'First day of the month';
COMMENT ON COLUMN energy_split.part IS '`calm_water` (the clean hull), `wind`, `waves`, `hull` (fouling), `unexplained` (measured less expected) or `not_assessed` (samples outside power_split, as in port)';
COMMENT ON COLUMN energy_split.energy_mwh IS 'Shaft energy, MWh; negative where the part helped, NULL where it cannot be told';
COMMENT ON COLUMN energy_split.fuel_t IS 'Fuel, t: as logged, else by the SFOC';
COMMENT ON COLUMN energy_split.co2_t IS 'Carbon dioxide from that fuel, t';
COMMENT ON COLUMN energy_split.currency IS 'Currency of cost; NULL without [costs]';
COMMENT ON COLUMN energy_split.cost IS 'Price of that fuel';

CREATE OR REPLACE VIEW cleaning_savings AS
WITH recent AS (
    SELECT vessel_id, CAST(date_trunc('month', last_day) - INTERVAL 11 MONTH AS DATE) AS since, last_day
    FROM ship_models
), activity AS (
    -- A log that shows the ship in port is a fair sample of her time. One that does not has its
    -- stays in its gaps.
    SELECT vessel_id, max(co2_t_per_t_fuel) AS co2_t_per_t_fuel,
           sum(under_way_h) AS sailed, sum(logged_h - frozen_h) AS seen,
           CASE WHEN sailed < 0.92 * seen THEN sailed / seen
                ELSE (sailed + sum(gap_under_way_h)) / (seen + sum(gap_h)) END AS share_under_way
    FROM store.vessel_months
    JOIN recent USING (vessel_id)
    WHERE month BETWEEN since AND last_day
    GROUP BY vessel_id
), sailing AS (
    SELECT vessel_id, sum(calm_mwh) / sum(hours) AS calm_mw,
           sum(fuel_t) / sum(calm_mwh + hull_mwh + wind_mwh + waves_mwh + other_mwh) AS t_per_mwh
    FROM store.model_days
    JOIN recent USING (vessel_id)
    WHERE day BETWEEN since AND last_day
    GROUP BY vessel_id
), latest AS (
    SELECT vessel_id, first_day, log_drifts
    FROM hull_trends
    WHERE basis = 'wave_corrected'
    QUALIFY period_start = max(period_start) OVER (PARTITION BY vessel_id)
), savings AS (
    SELECT m.vessel_id, m.class_id, latest.first_day, m.last_day, alarm, log_drifts, hull_reason,
           currency, fuel_per_t, cleaning, t_per_mwh, co2_t_per_t_fuel,
           CAST(d.added_power_pct AS DOUBLE) AS added_power_pct,
           CAST(ci_low AS DOUBLE) AS low_pct, CAST(ci_high AS DOUBLE) AS high_pct,
           calm_mw * share_under_way * 8766 / 100 AS mwh_per_pct,
           mwh_per_pct * t_per_mwh AS t_per_pct, t_per_pct * fuel_per_t AS money_per_pct
    FROM ship_models m
    JOIN vessels USING (vessel_id)
    LEFT JOIN latest USING (vessel_id)
    LEFT JOIN activity USING (vessel_id)
    LEFT JOIN sailing USING (vessel_id)
    LEFT JOIN store.model_days d ON d.vessel_id = m.vessel_id AND d.day = CASE WHEN hull_reason IS NULL THEN m.last_day END
    WHERE active
)
SELECT CASE WHEN added_power_pct * mwh_per_pct IS NOT NULL
            THEN rank() OVER (ORDER BY added_power_pct * mwh_per_pct DESC NULLS LAST) END AS rank,
       vessel_id, class_id, first_day, last_day, added_power_pct, low_pct, high_pct,
       added_power_pct * mwh_per_pct AS mwh_per_year,
       low_pct * mwh_per_pct AS low_mwh_per_year,
       high_pct * mwh_per_pct AS high_mwh_per_year,
       added_power_pct * t_per_pct AS fuel_t_per_year,
       low_pct * t_per_pct AS low_fuel_t_per_year,
       high_pct * t_per_pct AS high_fuel_t_per_year,
       added_power_pct * t_per_pct * co2_t_per_t_fuel AS co2_t_per_year,
       alarm, log_drifts, hull_reason AS reason, currency, cleaning AS cleaning_cost,
       added_power_pct * money_per_pct AS money_per_year,
       low_pct * money_per_pct AS low_money_per_year,
       high_pct * money_per_pct AS high_money_per_year,
       CASE WHEN money_per_year > 0 THEN 365.25 * cleaning / money_per_year END AS payback_days,
       CASE WHEN high_money_per_year > 0 THEN 365.25 * cleaning / high_money_per_year END AS low_payback_days,
       CASE WHEN low_money_per_year > 0 THEN 365.25 * cleaning / low_money_per_year END AS high_payback_days
FROM savings;
COMMENT ON VIEW cleaning_savings IS 'What a cleaning would save if it made the hull of today clean, one row per vessel in fleet.toml that has samples';
COMMENT ON COLUMN cleaning_savings.rank IS '1 for the largest saving of energy; NULL where `reason` says why';
COMMENT ON COLUMN cleaning_savings.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN cleaning_savings.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN cleaning_savings.first_day IS 'First day with data in the current period';
COMMENT ON COLUMN cleaning_savings.last_day IS 'Last day with data: the today of this row';
COMMENT ON COLUMN cleaning_savings.added_power_pct IS 'As in hull_condition on that day, per cent';
COMMENT ON COLUMN cleaning_savings.low_pct IS 'Lower end of its 95 % interval, per cent';
COMMENT ON COLUMN cleaning_savings.high_pct IS 'Upper end of its 95 % interval, per cent';
COMMENT ON COLUMN cleaning_savings.mwh_per_year IS 'That power as shaft energy, as the ship sailed in the last 12 months of the log, gaps included, MWh per year';
COMMENT ON COLUMN cleaning_savings.low_mwh_per_year IS 'Lower end of its 95 % interval, MWh per year';
COMMENT ON COLUMN cleaning_savings.high_mwh_per_year IS 'Upper end of its 95 % interval, MWh per year';
COMMENT ON COLUMN cleaning_savings.fuel_t_per_year IS 'The same as fuel, t per year';
COMMENT ON COLUMN cleaning_savings.low_fuel_t_per_year IS 'Lower end of its 95 % interval, t per year';
COMMENT ON COLUMN cleaning_savings.high_fuel_t_per_year IS 'Upper end of its 95 % interval, t per year';
COMMENT ON COLUMN cleaning_savings.co2_t_per_year IS 'Carbon dioxide from that fuel, t per year';
COMMENT ON COLUMN cleaning_savings.alarm IS 'As in ship_models';
COMMENT ON COLUMN cleaning_savings.log_drifts IS 'As in hull_trends';
COMMENT ON COLUMN cleaning_savings.reason IS 'Why the hull is not judged; NULL where it is';
COMMENT ON COLUMN cleaning_savings.currency IS 'Currency of the prices; NULL without [costs]';
COMMENT ON COLUMN cleaning_savings.cleaning_cost IS 'Price of a cleaning';
COMMENT ON COLUMN cleaning_savings.money_per_year IS 'Price of fuel_t_per_year';
COMMENT ON COLUMN cleaning_savings.low_money_per_year IS 'Lower end of its 95 % interval';
COMMENT ON COLUMN cleaning_savings.high_money_per_year IS 'Upper end of its 95 % interval';
COMMENT ON COLUMN cleaning_savings.payback_days IS 'Days until that has paid for the cleaning; NULL without prices or a saving';
COMMENT ON COLUMN cleaning_savings.low_payback_days IS 'Lower end of its 95 % interval, days';
COMMENT ON COLUMN cleaning_savings.high_payback_days IS 'Upper end of its 95 % interval, days; NULL where the cleaning may never pay';
