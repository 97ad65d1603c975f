-- The public face of store.weather.

CREATE OR REPLACE VIEW sea_states AS
SELECT vessel_id, time_utc, hs_m, tp_s, tz_s, wave_dir_deg, hs_wind_m, tp_wind_s, dir_wind_deg,
       hs_swell_m, tp_swell_s, dir_swell_deg, water_depth_m, bimodal, source, preliminary,
       wind_u10_ms, wind_v10_ms, coalesce(product, CASE source WHEN 'log' THEN source END) AS product,
       file_current_east_ms, file_current_north_ms, file_sea_temp_c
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
COMMENT ON COLUMN sea_states.water_depth_m IS 'Water depth by the finest chart, m; 999 from ERA5 means at least that deep';
COMMENT ON COLUMN sea_states.bimodal IS 'True when wind sea and swell both reach 0.1 m';
COMMENT ON COLUMN sea_states.source IS 'The file that gave the wave height, or `log` where the log itself did';
COMMENT ON COLUMN sea_states.preliminary IS 'True for ERA5T waves, which final ERA5 replaces later';
COMMENT ON COLUMN sea_states.wind_u10_ms IS 'Hindcast wind at 10 m towards the east, m/s';
COMMENT ON COLUMN sea_states.wind_v10_ms IS 'Hindcast wind at 10 m towards the north, m/s';
COMMENT ON COLUMN sea_states.product IS 'The product that gave the waves, such as ERA5 or GFS-Wave, or `log`';
COMMENT ON COLUMN sea_states.file_current_east_ms IS 'Surface current towards the east by the metocean files, m/s';
COMMENT ON COLUMN sea_states.file_current_north_ms IS 'Surface current towards the north by the metocean files, m/s';
COMMENT ON COLUMN sea_states.file_sea_temp_c IS 'Sea surface temperature by the metocean files, degrees Celsius';
