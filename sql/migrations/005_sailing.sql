-- How long a sample stands for, and what the ship model needs of each sample under way.

ALTER TABLE samples ADD COLUMN duration_s DOUBLE;
COMMENT ON COLUMN samples.duration_s IS 'Time that the sample stands for, s: 600, or the step of a slower log. A gap is no sample''s time';
ALTER TABLE residuals ADD COLUMN duration_s DOUBLE;
COMMENT ON COLUMN residuals.duration_s IS 'Time that the sample stands for, s';

CREATE TABLE store.sailing (
    vessel_id VARCHAR NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    duration_s FLOAT NOT NULL,
    stw_kt FLOAT,
    speed_from VARCHAR,
    sog_kt FLOAT,
    current_stw_kt FLOAT,
    draught_m FLOAT,
    measured_kw FLOAT,
    power_from VARCHAR,
    fuel_kg_h FLOAT,
    rpm FLOAT,
    steady BOOLEAN,
    deep BOOLEAN,
    waves_from VARCHAR,
    hs_m FLOAT,
    wind_true_ms FLOAT,
    temp_known BOOLEAN,
    calm_kw FLOAT,
    exponent FLOAT,
    wind FLOAT,
    bow_seas FLOAT,
    other_seas FLOAT
);
COMMENT ON TABLE store.sailing IS 'One row per sample under way whose sensors can be believed, kept or not: the inputs and physics of the ship model, before any fit';
COMMENT ON COLUMN store.sailing.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.sailing.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN store.sailing.duration_s IS 'Time that the sample stands for, s';
COMMENT ON COLUMN store.sailing.stw_kt IS 'Speed through water in use, knots';
COMMENT ON COLUMN store.sailing.speed_from IS '`log`; `current`: speed over ground less the current; or `ground`: speed over ground alone';
COMMENT ON COLUMN store.sailing.sog_kt IS 'Speed over ground as logged, knots';
COMMENT ON COLUMN store.sailing.current_stw_kt IS 'Speed over ground less the current of the log or of a file, knots';
COMMENT ON COLUMN store.sailing.draught_m IS 'Mean draught, m: as logged, else the design draught';
COMMENT ON COLUMN store.sailing.measured_kw IS 'Power, kW';
COMMENT ON COLUMN store.sailing.power_from IS '`shaft`, `torque` or `fuel`';
COMMENT ON COLUMN store.sailing.fuel_kg_h IS 'Fuel flow of the main engines as logged, kg/h';
COMMENT ON COLUMN store.sailing.rpm IS 'Shaft speed, revolutions per minute';
COMMENT ON COLUMN store.sailing.steady IS 'False when the sample has the reason `missing_data`, `stw_sog`, `unsteady`, `rudder`, `power_outlier` or `offset`';
COMMENT ON COLUMN store.sailing.deep IS 'False in water that is sheltered, or shallow by a coarse chart, unless the sounder or a fine chart gives its depth';
COMMENT ON COLUMN store.sailing.waves_from IS '`file`, `log` or `wind`; NULL where no sea is known';
COMMENT ON COLUMN store.sailing.hs_m IS 'Significant height of that sea, m';
COMMENT ON COLUMN store.sailing.wind_true_ms IS 'True wind speed at 10 m, m/s';
COMMENT ON COLUMN store.sailing.temp_known IS 'True when the log or a file gives the sea temperature';
COMMENT ON COLUMN store.sailing.calm_kw IS 'Brake power of the clean hull in calm water of this temperature and depth, by the unfitted physics, kW';
COMMENT ON COLUMN store.sailing.exponent IS 'Exponent of power over resistance at this speed';
COMMENT ON COLUMN store.sailing.wind IS 'Wind resistance beyond still-air drag, a fraction of calm-water resistance; NULL without wind data';
COMMENT ON COLUMN store.sailing.bow_seas IS 'Added resistance of seas from the bow, a fraction of calm-water resistance; NULL where no sea is known';
COMMENT ON COLUMN store.sailing.other_seas IS 'Added resistance of the other seas, a fraction of calm-water resistance; NULL where no sea is known';
