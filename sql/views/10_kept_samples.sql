-- Everything about a kept sample in one row.

CREATE OR REPLACE VIEW kept_samples AS
SELECT
    r.vessel_id, r.class_id, r.time_utc,
    s.lat_deg, s.lon_deg, s.sog_kt, s.heading_deg, s.cog_deg, s.rpm, s.torque_knm, s.rudder_deg,
    s.draught_fore_m, s.draught_aft_m, s.wind_rel_speed_ms, s.wind_rel_dir_deg,
    r.stw_kt, r.stw_minus_sog_kt, r.power_kw, r.draught_m, r.wind_true_speed_ms, r.hs_m, r.tz_s,
    r.wave_heading_deg, r.bimodal,
    w.tp_s, w.wave_dir_deg, w.hs_wind_m, w.tp_wind_s, w.dir_wind_deg, w.hs_swell_m,
    w.tp_swell_s, w.dir_swell_deg, w.water_depth_m,
    r.r_calm_n, r.calm_in_range, r.r_wind_n, r.r_aw_sc_n, r.r_aw_lower_n, r.r_aw_upper_n,
    r.r_aw_lc_n, r.r_aw_emp_n, r.residual_sc_lc, r.residual_sc_emp, r.sea_margin_theory,
    r.sea_margin_empirical
FROM residuals r
JOIN samples s ON s.vessel_id = r.vessel_id AND s.time_utc = r.time_utc
LEFT JOIN sea_states w ON w.vessel_id = r.vessel_id AND w.time_utc = r.time_utc;
COMMENT ON VIEW kept_samples IS 'One row per kept sample, with its telemetry, sea state and resistance';
COMMENT ON COLUMN kept_samples.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN kept_samples.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN kept_samples.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN kept_samples.lat_deg IS 'Latitude, degrees north';
COMMENT ON COLUMN kept_samples.lon_deg IS 'Longitude, degrees east, in [-180, 180)';
COMMENT ON COLUMN kept_samples.sog_kt IS 'Speed over ground, knots';
COMMENT ON COLUMN kept_samples.heading_deg IS 'Heading, degrees clockwise from north';
COMMENT ON COLUMN kept_samples.cog_deg IS 'Course over ground, degrees clockwise from north';
COMMENT ON COLUMN kept_samples.rpm IS 'Shaft speed, revolutions per minute';
COMMENT ON COLUMN kept_samples.torque_knm IS 'Shaft torque, kN m';
COMMENT ON COLUMN kept_samples.rudder_deg IS 'Rudder angle, degrees';
COMMENT ON COLUMN kept_samples.draught_fore_m IS 'Draught forward, m';
COMMENT ON COLUMN kept_samples.draught_aft_m IS 'Draught aft, m';
COMMENT ON COLUMN kept_samples.wind_rel_speed_ms IS 'Relative wind speed at the anemometer, m/s';
COMMENT ON COLUMN kept_samples.wind_rel_dir_deg IS 'Relative wind direction, degrees clockwise from ahead';
COMMENT ON COLUMN kept_samples.stw_kt IS 'Speed used, knots: through water, else over ground';
COMMENT ON COLUMN kept_samples.stw_minus_sog_kt IS 'Speed through water less speed over ground, knots; NULL unless both are logged';
COMMENT ON COLUMN kept_samples.power_kw IS 'Power used, kW: as logged, else torque times shaft speed';
COMMENT ON COLUMN kept_samples.draught_m IS 'Mean draught used, m: as logged, else the design draught';
COMMENT ON COLUMN kept_samples.wind_true_speed_ms IS 'True wind speed at 10 m, m/s: from the anemometer, else from the hindcast';
COMMENT ON COLUMN kept_samples.hs_m IS 'Significant wave height of the total sea, m';
COMMENT ON COLUMN kept_samples.tz_s IS 'Zero-crossing period of the total sea, s';
COMMENT ON COLUMN kept_samples.wave_heading_deg IS 'Mean relative wave heading, degrees: 180 in head seas, 0 in following seas';
COMMENT ON COLUMN kept_samples.bimodal IS 'True when wind sea and swell both reach 0.1 m';
COMMENT ON COLUMN kept_samples.tp_s IS 'Peak period of the total sea, s';
COMMENT ON COLUMN kept_samples.wave_dir_deg IS 'Mean direction the total sea comes from, degrees clockwise from north';
COMMENT ON COLUMN kept_samples.hs_wind_m IS 'Significant height of the wind sea, m; NULL where the source has totals only';
COMMENT ON COLUMN kept_samples.tp_wind_s IS 'Peak period of the wind sea, s';
COMMENT ON COLUMN kept_samples.dir_wind_deg IS 'Direction the wind sea comes from, degrees clockwise from north';
COMMENT ON COLUMN kept_samples.hs_swell_m IS 'Significant height of the swell, m; NULL where the source has totals only';
COMMENT ON COLUMN kept_samples.tp_swell_s IS 'Peak period of the swell, s';
COMMENT ON COLUMN kept_samples.dir_swell_deg IS 'Direction the swell comes from, degrees clockwise from north';
COMMENT ON COLUMN kept_samples.water_depth_m IS 'Water depth of the wave model, m; 999 means at least that deep';
COMMENT ON COLUMN kept_samples.r_calm_n IS 'Calm-water resistance, still-air drag included, N';
COMMENT ON COLUMN kept_samples.calm_in_range IS 'False where the calm-water method is used outside the range of its data';
COMMENT ON COLUMN kept_samples.r_wind_n IS 'Wind resistance beyond still-air drag, N; NULL without wind data';
COMMENT ON COLUMN kept_samples.r_aw_sc_n IS 'Added resistance in short-crested waves, N';
COMMENT ON COLUMN kept_samples.r_aw_lower_n IS 'Lower edge of the nominal 90 % band of the transfer function, carried through the spectrum, N; NULL for a method without a band';
COMMENT ON COLUMN kept_samples.r_aw_upper_n IS 'Upper edge of that band, N';
COMMENT ON COLUMN kept_samples.r_aw_lc_n IS 'Added resistance in long-crested waves, N';
COMMENT ON COLUMN kept_samples.r_aw_emp_n IS 'Added resistance from measured power, N; NULL without power or wind data';
COMMENT ON COLUMN kept_samples.residual_sc_lc IS '(r_aw_sc_n - r_aw_lc_n) / r_calm_n, a fraction';
COMMENT ON COLUMN kept_samples.residual_sc_emp IS '(r_aw_sc_n - r_aw_emp_n) / r_calm_n, a fraction';
COMMENT ON COLUMN kept_samples.sea_margin_theory IS '(r_aw_sc_n + r_wind_n) / r_calm_n, a fraction';
COMMENT ON COLUMN kept_samples.sea_margin_empirical IS '(r_aw_emp_n + r_wind_n) / r_calm_n, a fraction';
