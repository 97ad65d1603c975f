-- The results of the fleet study (Mittendorf et al. 2023).

CREATE TABLE classes (
    class_id VARCHAR NOT NULL,
    active BOOLEAN NOT NULL,
    ship_type VARCHAR,
    lpp_m DOUBLE,
    beam_m DOUBLE,
    design_draught_m DOUBLE,
    block_coefficient DOUBLE,
    slenderness DOUBLE,
    mcr_kw DOUBLE,
    transfer_function VARCHAR,
    calm_water VARCHAR,
    quadrature VARCHAR
);
COMMENT ON TABLE classes IS 'One row per vessel class, with the particulars and methods in use';
COMMENT ON COLUMN classes.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN classes.active IS 'False once the class has left fleet.toml; its rows stay';
COMMENT ON COLUMN classes.ship_type IS 'Ship type, given or guessed';
COMMENT ON COLUMN classes.lpp_m IS 'Length between perpendiculars, m';
COMMENT ON COLUMN classes.beam_m IS 'Beam, m';
COMMENT ON COLUMN classes.design_draught_m IS 'Design draught, m';
COMMENT ON COLUMN classes.block_coefficient IS 'Block coefficient at design draught';
COMMENT ON COLUMN classes.slenderness IS 'Length over the cube root of the displaced volume at design draught';
COMMENT ON COLUMN classes.mcr_kw IS 'Maximum continuous rating, kW';
COMMENT ON COLUMN classes.transfer_function IS 'Method for added resistance in regular waves';
COMMENT ON COLUMN classes.calm_water IS 'Method for calm-water resistance';
COMMENT ON COLUMN classes.quadrature IS '`converged` or `paper`';

CREATE TABLE vessels (
    vessel_id VARCHAR NOT NULL,
    class_id VARCHAR NOT NULL,
    active BOOLEAN NOT NULL
);
COMMENT ON TABLE vessels IS 'One row per vessel';
COMMENT ON COLUMN vessels.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN vessels.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN vessels.active IS 'False once the vessel has left fleet.toml; its rows stay';

CREATE TABLE transfer_curves (
    class_id VARCHAR NOT NULL,
    froude DOUBLE,
    heading_deg DOUBLE,
    wave_length_ratio DOUBLE,
    caw DOUBLE
);
COMMENT ON TABLE transfer_curves IS 'Transfer function of each class at design draught and the mean Froude number of the fleet study';
COMMENT ON COLUMN transfer_curves.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN transfer_curves.froude IS 'Froude number';
COMMENT ON COLUMN transfer_curves.heading_deg IS 'Relative wave heading, degrees; 180 is head seas';
COMMENT ON COLUMN transfer_curves.wave_length_ratio IS 'Wave length over ship length';
COMMENT ON COLUMN transfer_curves.caw IS 'Added resistance over rho g (wave amplitude)^2 B^2 / L';

CREATE TABLE samples (
    vessel_id VARCHAR NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    lat_deg DOUBLE,
    lon_deg DOUBLE,
    stw_kt DOUBLE,
    sog_kt DOUBLE,
    heading_deg DOUBLE,
    cog_deg DOUBLE,
    rpm DOUBLE,
    power_kw DOUBLE,
    torque_knm DOUBLE,
    rudder_deg DOUBLE,
    draught_fore_m DOUBLE,
    draught_aft_m DOUBLE,
    wind_rel_speed_ms DOUBLE,
    wind_rel_dir_deg DOUBLE,
    depth_m DOUBLE,
    hs_m DOUBLE,
    tp_s DOUBLE,
    wave_dir_deg DOUBLE,
    kept BOOLEAN NOT NULL,
    reject_reasons VARCHAR[] NOT NULL,
    position_repair VARCHAR
);
COMMENT ON TABLE samples IS 'One row per vessel and 10-minute block, kept or not. Positions are repaired and draughts interpolated; all else is as logged';
COMMENT ON COLUMN samples.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN samples.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN samples.lat_deg IS 'Latitude, degrees north';
COMMENT ON COLUMN samples.lon_deg IS 'Longitude, degrees east, in [-180, 180)';
COMMENT ON COLUMN samples.stw_kt IS 'Speed through water, knots';
COMMENT ON COLUMN samples.sog_kt IS 'Speed over ground, knots';
COMMENT ON COLUMN samples.heading_deg IS 'Heading, degrees clockwise from north';
COMMENT ON COLUMN samples.cog_deg IS 'Course over ground, degrees clockwise from north';
COMMENT ON COLUMN samples.rpm IS 'Shaft speed, revolutions per minute';
COMMENT ON COLUMN samples.power_kw IS 'Shaft power of all shafts, kW';
COMMENT ON COLUMN samples.torque_knm IS 'Shaft torque, kN m';
COMMENT ON COLUMN samples.rudder_deg IS 'Rudder angle, degrees';
COMMENT ON COLUMN samples.draught_fore_m IS 'Draught forward, m';
COMMENT ON COLUMN samples.draught_aft_m IS 'Draught aft, m';
COMMENT ON COLUMN samples.wind_rel_speed_ms IS 'Relative wind speed at the anemometer, m/s';
COMMENT ON COLUMN samples.wind_rel_dir_deg IS 'Relative wind direction, degrees clockwise from ahead';
COMMENT ON COLUMN samples.depth_m IS 'Logged depth below the keel, m';
COMMENT ON COLUMN samples.hs_m IS 'Significant wave height given in the log, m';
COMMENT ON COLUMN samples.tp_s IS 'Peak period given in the log, s';
COMMENT ON COLUMN samples.wave_dir_deg IS 'Direction the waves come from as given in the log, degrees clockwise from north';
COMMENT ON COLUMN samples.kept IS 'True when no filter rejects the sample';
COMMENT ON COLUMN samples.reject_reasons IS 'Every reason that applies; empty when kept';
COMMENT ON COLUMN samples.position_repair IS 'How the position was repaired; NULL where it stands as logged';

CREATE TABLE residuals (
    vessel_id VARCHAR NOT NULL,
    class_id VARCHAR NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    stw_kt DOUBLE,
    hs_m DOUBLE,
    wave_heading_deg DOUBLE,
    r_calm_n DOUBLE,
    r_wind_n DOUBLE,
    r_aw_sc_n DOUBLE,
    r_aw_lc_n DOUBLE,
    r_aw_emp_n DOUBLE,
    residual_sc_lc DOUBLE,
    residual_sc_emp DOUBLE,
    sea_margin_theory DOUBLE,
    sea_margin_empirical DOUBLE,
    r_aw_lower_n DOUBLE,
    r_aw_upper_n DOUBLE,
    power_kw DOUBLE,
    draught_m DOUBLE,
    stw_minus_sog_kt DOUBLE,
    wind_true_speed_ms DOUBLE,
    tz_s DOUBLE,
    bimodal BOOLEAN,
    calm_in_range BOOLEAN
);
COMMENT ON TABLE residuals IS 'One row per kept sample: resistance from spectra and from measured power';
COMMENT ON COLUMN residuals.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN residuals.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN residuals.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN residuals.stw_kt IS 'Speed used, knots: through water, else over ground';
COMMENT ON COLUMN residuals.hs_m IS 'Significant wave height of the total sea, m';
COMMENT ON COLUMN residuals.wave_heading_deg IS 'Mean relative wave heading, degrees: 180 in head seas, 0 in following seas';
COMMENT ON COLUMN residuals.r_calm_n IS 'Calm-water resistance, still-air drag included, N';
COMMENT ON COLUMN residuals.r_wind_n IS 'Wind resistance beyond still-air drag, N; NULL without wind data';
COMMENT ON COLUMN residuals.r_aw_sc_n IS 'Added resistance in short-crested waves, N';
COMMENT ON COLUMN residuals.r_aw_lc_n IS 'Added resistance in long-crested waves, N';
COMMENT ON COLUMN residuals.r_aw_emp_n IS 'Added resistance from measured power, N; NULL without power or wind data';
COMMENT ON COLUMN residuals.residual_sc_lc IS '(r_aw_sc_n - r_aw_lc_n) / r_calm_n, a fraction';
COMMENT ON COLUMN residuals.residual_sc_emp IS '(r_aw_sc_n - r_aw_emp_n) / r_calm_n, a fraction';
COMMENT ON COLUMN residuals.sea_margin_theory IS '(r_aw_sc_n + r_wind_n) / r_calm_n, a fraction';
COMMENT ON COLUMN residuals.sea_margin_empirical IS '(r_aw_emp_n + r_wind_n) / r_calm_n, a fraction';
COMMENT ON COLUMN residuals.r_aw_lower_n IS 'Lower edge of the nominal 90 % band of the transfer function, carried through the spectrum, N; NULL for a method without a band';
COMMENT ON COLUMN residuals.r_aw_upper_n IS 'Upper edge of that band, N';
COMMENT ON COLUMN residuals.power_kw IS 'Power used, kW: as logged, else torque times shaft speed';
COMMENT ON COLUMN residuals.draught_m IS 'Mean draught used, m: as logged, else the design draught';
COMMENT ON COLUMN residuals.stw_minus_sog_kt IS 'Speed through water less speed over ground, knots; NULL unless both are logged';
COMMENT ON COLUMN residuals.wind_true_speed_ms IS 'True wind speed at 10 m, m/s: from the anemometer, else from the hindcast';
COMMENT ON COLUMN residuals.tz_s IS 'Zero-crossing period of the total sea, s';
COMMENT ON COLUMN residuals.bimodal IS 'True when wind sea and swell both reach 0.1 m';
COMMENT ON COLUMN residuals.calm_in_range IS 'False where the calm-water method is used outside the range of its data';

CREATE TABLE sea_margins (
    class_id VARCHAR NOT NULL,
    basis VARCHAR NOT NULL,
    n_samples BIGINT NOT NULL,
    slenderness DOUBLE,
    q10 DOUBLE,
    q50 DOUBLE,
    q90 DOUBLE
);
COMMENT ON TABLE sea_margins IS 'Percentiles of the sea margin, one row per class and basis';
COMMENT ON COLUMN sea_margins.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN sea_margins.basis IS '`theory` (from spectra) or `empirical` (from measured power)';
COMMENT ON COLUMN sea_margins.n_samples IS 'Kept samples that have this margin';
COMMENT ON COLUMN sea_margins.slenderness IS 'Length over the cube root of the displaced volume at design draught';
COMMENT ON COLUMN sea_margins.q10 IS '10th percentile, a fraction of calm-water resistance';
COMMENT ON COLUMN sea_margins.q50 IS 'Median, a fraction of calm-water resistance';
COMMENT ON COLUMN sea_margins.q90 IS '90th percentile, a fraction of calm-water resistance';

CREATE TABLE runs (
    run_id INTEGER NOT NULL,
    started_utc TIMESTAMP NOT NULL,
    finished_utc TIMESTAMP,
    version VARCHAR NOT NULL,
    settings VARCHAR NOT NULL,
    simulated BOOLEAN NOT NULL,
    files_read INTEGER,
    files_refused INTEGER,
    downloads_failed INTEGER,
    rows_read BIGINT,
    samples_computed BIGINT,
    samples_total BIGINT,
    samples_kept BIGINT,
    reports_written BOOLEAN
);
COMMENT ON TABLE runs IS 'One row per completed run';
COMMENT ON COLUMN runs.run_id IS 'Counts the runs from 1';
COMMENT ON COLUMN runs.started_utc IS 'Start of the run, UTC';
COMMENT ON COLUMN runs.finished_utc IS 'End of the computing, UTC';
COMMENT ON COLUMN runs.version IS 'Version of rawaves';
COMMENT ON COLUMN runs.settings IS 'Options, filters and methods of the run, as JSON';
COMMENT ON COLUMN runs.simulated IS 'True when fleet.toml declares its data simulated';
COMMENT ON COLUMN runs.files_read IS 'Input files that were new or changed';
COMMENT ON COLUMN runs.files_refused IS 'Files in the folder that stand refused';
COMMENT ON COLUMN runs.downloads_failed IS 'Requests to the Climate Data Store that failed';
COMMENT ON COLUMN runs.rows_read IS 'Log rows read in this run';
COMMENT ON COLUMN runs.samples_computed IS 'Samples computed anew in this run';
COMMENT ON COLUMN runs.samples_total IS 'Rows in samples after the run';
COMMENT ON COLUMN runs.samples_kept IS 'Rows in residuals after the run';
COMMENT ON COLUMN runs.reports_written IS 'True when the reports show the results of this run';
