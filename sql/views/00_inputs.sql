-- The public face of the private tables in `store`.

CREATE OR REPLACE VIEW sea_states AS
SELECT vessel_id, time_utc, hs_m, tp_s, tz_s, wave_dir_deg, hs_wind_m, tp_wind_s, dir_wind_deg,
       hs_swell_m, tp_swell_s, dir_swell_deg, water_depth_m, bimodal, source, preliminary,
       wind_u10_ms, wind_v10_ms
FROM store.weather
WHERE hs_m IS NOT NULL;
COMMENT ON VIEW sea_states IS 'One row per sample with wave data, kept or not';
COMMENT ON COLUMN sea_states.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN sea_states.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN sea_states.hs_m IS 'Significant wave height of the total sea, m';
COMMENT ON COLUMN sea_states.tp_s IS 'Peak period of the total sea, s';
COMMENT ON COLUMN sea_states.tz_s IS 'Zero-crossing period of the total sea, s';
COMMENT ON COLUMN sea_states.wave_dir_deg IS 'Mean direction the total sea comes from, degrees clockwise from north';
COMMENT ON COLUMN sea_states.hs_wind_m IS 'Significant height of the wind sea, m; NULL where the source has totals only';
COMMENT ON COLUMN sea_states.tp_wind_s IS 'Peak period of the wind sea, s';
COMMENT ON COLUMN sea_states.dir_wind_deg IS 'Direction the wind sea comes from, degrees clockwise from north';
COMMENT ON COLUMN sea_states.hs_swell_m IS 'Significant height of the swell, m; NULL where the source has totals only';
COMMENT ON COLUMN sea_states.tp_swell_s IS 'Peak period of the swell, s';
COMMENT ON COLUMN sea_states.dir_swell_deg IS 'Direction the swell comes from, degrees clockwise from north';
COMMENT ON COLUMN sea_states.water_depth_m IS 'Water depth of the wave model, m; 999 means at least that deep';
COMMENT ON COLUMN sea_states.bimodal IS 'True when wind sea and swell both reach 0.1 m';
COMMENT ON COLUMN sea_states.source IS 'The file that gave the wave height, or `log` where the log itself did';
COMMENT ON COLUMN sea_states.preliminary IS 'True for ERA5T waves, which final ERA5 replaces later';
COMMENT ON COLUMN sea_states.wind_u10_ms IS 'Hindcast wind at 10 m towards the east, m/s';
COMMENT ON COLUMN sea_states.wind_v10_ms IS 'Hindcast wind at 10 m towards the north, m/s';

CREATE OR REPLACE VIEW assumptions AS
SELECT DISTINCT coalesce(a.class_id, v.class_id) AS class_id, a.vessel_id, a.code, a.detail
FROM store.assumptions a
LEFT JOIN vessels v USING (vessel_id);
COMMENT ON VIEW assumptions IS 'One row per thing estimated, substituted or skipped';
COMMENT ON COLUMN assumptions.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN assumptions.vessel_id IS 'Vessel; NULL where it holds for the whole class';
COMMENT ON COLUMN assumptions.code IS 'Short name of the kind of assumption';
COMMENT ON COLUMN assumptions.detail IS 'What was assumed, in words';

CREATE OR REPLACE VIEW source_files AS
SELECT path, status, rows_read, rows_skipped, message, kind, present
FROM store.files
WHERE NOT superseded;
COMMENT ON VIEW source_files IS 'One row per input file';
COMMENT ON COLUMN source_files.path IS 'Path from the fleet folder';
COMMENT ON COLUMN source_files.kind IS '`log` or `metocean`';
COMMENT ON COLUMN source_files.status IS '`loaded` or `refused`';
COMMENT ON COLUMN source_files.rows_read IS 'Data rows in a log, the skipped ones included';
COMMENT ON COLUMN source_files.rows_skipped IS 'Rows of a log that could not be used';
COMMENT ON COLUMN source_files.message IS 'Why the file was refused, or which rows were skipped';
COMMENT ON COLUMN source_files.present IS 'False once the file has been deleted; what it gave stays';
