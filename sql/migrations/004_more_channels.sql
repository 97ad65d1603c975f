-- Fuel, sea temperature, true wind, current and two more wave periods, as a log gives them.

ALTER TABLE store.blocks ADD COLUMN fuel_kg_h DOUBLE;
ALTER TABLE store.blocks ADD COLUMN sea_temp_c DOUBLE;
ALTER TABLE store.blocks ADD COLUMN wind_true_speed_ms DOUBLE;
ALTER TABLE store.blocks ADD COLUMN wind_true_dir_deg DOUBLE;
ALTER TABLE store.blocks ADD COLUMN current_east_ms DOUBLE;
ALTER TABLE store.blocks ADD COLUMN current_north_ms DOUBLE;
ALTER TABLE store.blocks ADD COLUMN tz_s DOUBLE;
ALTER TABLE store.blocks ADD COLUMN tm_s DOUBLE;
COMMENT ON COLUMN store.blocks.fuel_kg_h IS 'Fuel flow of all main engines, kg/h';
COMMENT ON COLUMN store.blocks.sea_temp_c IS 'Sea temperature given in the log, degrees Celsius';
COMMENT ON COLUMN store.blocks.wind_true_speed_ms IS 'True wind speed given in the log, m/s';
COMMENT ON COLUMN store.blocks.wind_true_dir_deg IS 'Direction the true wind comes from as given in the log, degrees clockwise from north';
COMMENT ON COLUMN store.blocks.current_east_ms IS 'Surface current towards the east given in the log, m/s';
COMMENT ON COLUMN store.blocks.current_north_ms IS 'Surface current towards the north given in the log, m/s';
COMMENT ON COLUMN store.blocks.tz_s IS 'Zero-crossing wave period given in the log, s';
COMMENT ON COLUMN store.blocks.tm_s IS 'Mean wave period given in the log, s';

ALTER TABLE samples ADD COLUMN fuel_kg_h DOUBLE;
ALTER TABLE samples ADD COLUMN sea_temp_c DOUBLE;
ALTER TABLE samples ADD COLUMN wind_true_speed_ms DOUBLE;
ALTER TABLE samples ADD COLUMN wind_true_dir_deg DOUBLE;
ALTER TABLE samples ADD COLUMN current_east_ms DOUBLE;
ALTER TABLE samples ADD COLUMN current_north_ms DOUBLE;
ALTER TABLE samples ADD COLUMN tz_s DOUBLE;
ALTER TABLE samples ADD COLUMN tm_s DOUBLE;
COMMENT ON COLUMN samples.fuel_kg_h IS 'Fuel flow of all main engines, kg/h';
COMMENT ON COLUMN samples.sea_temp_c IS 'Sea temperature given in the log, degrees Celsius';
COMMENT ON COLUMN samples.wind_true_speed_ms IS 'True wind speed given in the log, m/s';
COMMENT ON COLUMN samples.wind_true_dir_deg IS 'Direction the true wind comes from as given in the log, degrees clockwise from north';
COMMENT ON COLUMN samples.current_east_ms IS 'Surface current towards the east given in the log, m/s';
COMMENT ON COLUMN samples.current_north_ms IS 'Surface current towards the north given in the log, m/s';
COMMENT ON COLUMN samples.tz_s IS 'Zero-crossing wave period given in the log, s';
COMMENT ON COLUMN samples.tm_s IS 'Mean wave period given in the log, s';

-- `weights` held 18 counts and 5 resultants. The new channels have no values, and one is an angle.
ALTER TABLE store.blocks ALTER COLUMN weights SET DATA TYPE DOUBLE[] USING
    CASE WHEN weights IS NOT NULL
    THEN weights[1:18] || [0, 0, 0, 0, 0, 0, 0, 0]::DOUBLE[] || weights[19:23] || [1]::DOUBLE[] END;
