-- What the run keeps for itself. The schema `store` is private: its layout may change.
-- No table has a key or an index: they would slow loading and keep deleted rows in the file.

CREATE SCHEMA store;

CREATE TABLE store.files (
    file_id INTEGER NOT NULL,
    path VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    status VARCHAR NOT NULL,
    rows_read BIGINT,
    rows_skipped BIGINT,
    message VARCHAR,
    present BOOLEAN NOT NULL,
    superseded BOOLEAN NOT NULL,
    signature VARCHAR,
    digest VARCHAR,
    description VARCHAR
);
COMMENT ON TABLE store.files IS 'Every input file seen, and how to tell that it has changed';
COMMENT ON COLUMN store.files.file_id IS 'Key';
COMMENT ON COLUMN store.files.path IS 'Path from the fleet folder';
COMMENT ON COLUMN store.files.kind IS '`log` or `metocean`';
COMMENT ON COLUMN store.files.status IS '`loaded` or `refused`';
COMMENT ON COLUMN store.files.rows_read IS 'Data rows in a log, the skipped ones included';
COMMENT ON COLUMN store.files.rows_skipped IS 'Rows of a log that could not be used';
COMMENT ON COLUMN store.files.message IS 'Why the file was refused, or which rows were skipped';
COMMENT ON COLUMN store.files.present IS 'False once the file has been deleted; what it gave stays';
COMMENT ON COLUMN store.files.superseded IS 'True for the earlier rows of a log whose name the logger has reused';
COMMENT ON COLUMN store.files.signature IS 'Size in bytes and time of change in ns';
COMMENT ON COLUMN store.files.digest IS 'XXH3 hash of the content';
COMMENT ON COLUMN store.files.description IS 'What a metocean file holds, as JSON';

CREATE TABLE store.blocks (
    file_id INTEGER NOT NULL,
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
    stw_sd_kt DOUBLE,
    sog_sd_kt DOUBLE,
    rpm_sd DOUBLE,
    heading_sd_deg DOUBLE,
    rudder_sd_deg DOUBLE,
    power_sd_kw DOUBLE,
    position_resolution_deg DOUBLE,
    n_rows INTEGER,
    first_s DOUBLE,
    mean_s DOUBLE,
    last_s DOUBLE,
    weights DOUBLE[],
    position_repair VARCHAR
);
COMMENT ON TABLE store.blocks IS 'The 10-minute blocks of each log as read, from which all else can be recomputed';
COMMENT ON COLUMN store.blocks.file_id IS 'The row of store.files that this came from';
COMMENT ON COLUMN store.blocks.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.blocks.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN store.blocks.lat_deg IS 'Latitude, degrees north';
COMMENT ON COLUMN store.blocks.lon_deg IS 'Longitude, degrees east, in [-180, 180)';
COMMENT ON COLUMN store.blocks.stw_kt IS 'Speed through water, knots';
COMMENT ON COLUMN store.blocks.sog_kt IS 'Speed over ground, knots';
COMMENT ON COLUMN store.blocks.heading_deg IS 'Heading, degrees clockwise from north';
COMMENT ON COLUMN store.blocks.cog_deg IS 'Course over ground, degrees clockwise from north';
COMMENT ON COLUMN store.blocks.rpm IS 'Shaft speed, revolutions per minute';
COMMENT ON COLUMN store.blocks.power_kw IS 'Shaft power of all shafts, kW';
COMMENT ON COLUMN store.blocks.torque_knm IS 'Shaft torque, kN m';
COMMENT ON COLUMN store.blocks.rudder_deg IS 'Rudder angle, degrees';
COMMENT ON COLUMN store.blocks.draught_fore_m IS 'Draught forward, m';
COMMENT ON COLUMN store.blocks.draught_aft_m IS 'Draught aft, m';
COMMENT ON COLUMN store.blocks.wind_rel_speed_ms IS 'Relative wind speed at the anemometer, m/s';
COMMENT ON COLUMN store.blocks.wind_rel_dir_deg IS 'Relative wind direction, degrees clockwise from ahead';
COMMENT ON COLUMN store.blocks.depth_m IS 'Logged depth below the keel, m';
COMMENT ON COLUMN store.blocks.hs_m IS 'Significant wave height given in the log, m';
COMMENT ON COLUMN store.blocks.tp_s IS 'Peak period given in the log, s';
COMMENT ON COLUMN store.blocks.wave_dir_deg IS 'Direction the waves come from as given in the log, degrees clockwise from north';
COMMENT ON COLUMN store.blocks.stw_sd_kt IS 'Standard deviation of speed through water inside the block, knots';
COMMENT ON COLUMN store.blocks.sog_sd_kt IS 'Standard deviation of speed over ground inside the block, knots';
COMMENT ON COLUMN store.blocks.rpm_sd IS 'Standard deviation of shaft speed inside the block, revolutions per minute';
COMMENT ON COLUMN store.blocks.heading_sd_deg IS 'Standard deviation of heading inside the block, degrees';
COMMENT ON COLUMN store.blocks.rudder_sd_deg IS 'Standard deviation of rudder angle inside the block, degrees';
COMMENT ON COLUMN store.blocks.power_sd_kw IS 'Standard deviation of power inside the block, kW';
COMMENT ON COLUMN store.blocks.position_resolution_deg IS 'Step in which the log gives positions, degrees';
COMMENT ON COLUMN store.blocks.n_rows IS 'Log rows in the block';
COMMENT ON COLUMN store.blocks.first_s IS 'Time of the first row, s from the start of the block';
COMMENT ON COLUMN store.blocks.mean_s IS 'Mean time of the rows, s from the start of the block';
COMMENT ON COLUMN store.blocks.last_s IS 'Time of the last row, s from the start of the block';
COMMENT ON COLUMN store.blocks.weights IS 'Weights of the channels, for joining a block that two files share';
COMMENT ON COLUMN store.blocks.position_repair IS 'How the position was repaired; NULL where it stands as logged';

CREATE TABLE store.weather (
    vessel_id VARCHAR NOT NULL,
    time_utc TIMESTAMP NOT NULL,
    lat_deg DOUBLE,
    lon_deg DOUBLE,
    mean_s DOUBLE,
    hs_m DOUBLE,
    tp_s DOUBLE,
    tz_s DOUBLE,
    wave_dir_deg DOUBLE,
    hs_wind_m DOUBLE,
    tp_wind_s DOUBLE,
    dir_wind_deg DOUBLE,
    hs_swell_m DOUBLE,
    tp_swell_s DOUBLE,
    dir_swell_deg DOUBLE,
    water_depth_m DOUBLE,
    bimodal BOOLEAN,
    source VARCHAR,
    preliminary BOOLEAN,
    wind_u10_ms DOUBLE,
    wind_v10_ms DOUBLE,
    waves_covered BOOLEAN,
    depth_source VARCHAR,
    wind_source VARCHAR,
    wind_preliminary BOOLEAN,
    wind_covered BOOLEAN,
    wants_wind BOOLEAN
);
COMMENT ON TABLE store.weather IS 'Waves, wind and depth found for each sample that has a position; outlives the metocean files';
COMMENT ON COLUMN store.weather.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.weather.time_utc IS 'Start of the 10-minute block, UTC';
COMMENT ON COLUMN store.weather.lat_deg IS 'Latitude looked up, degrees north';
COMMENT ON COLUMN store.weather.lon_deg IS 'Longitude looked up, degrees east';
COMMENT ON COLUMN store.weather.mean_s IS 'Time looked up, s from the start of the block';
COMMENT ON COLUMN store.weather.hs_m IS 'Significant wave height of the total sea, m';
COMMENT ON COLUMN store.weather.tp_s IS 'Peak period of the total sea, s';
COMMENT ON COLUMN store.weather.tz_s IS 'Zero-crossing period of the total sea, s';
COMMENT ON COLUMN store.weather.wave_dir_deg IS 'Mean direction the total sea comes from, degrees clockwise from north';
COMMENT ON COLUMN store.weather.hs_wind_m IS 'Significant height of the wind sea, m; NULL where the source has totals only';
COMMENT ON COLUMN store.weather.tp_wind_s IS 'Peak period of the wind sea, s';
COMMENT ON COLUMN store.weather.dir_wind_deg IS 'Direction the wind sea comes from, degrees clockwise from north';
COMMENT ON COLUMN store.weather.hs_swell_m IS 'Significant height of the swell, m; NULL where the source has totals only';
COMMENT ON COLUMN store.weather.tp_swell_s IS 'Peak period of the swell, s';
COMMENT ON COLUMN store.weather.dir_swell_deg IS 'Direction the swell comes from, degrees clockwise from north';
COMMENT ON COLUMN store.weather.water_depth_m IS 'Water depth of the wave model, m; 999 means at least that deep';
COMMENT ON COLUMN store.weather.bimodal IS 'True when wind sea and swell both reach 0.1 m';
COMMENT ON COLUMN store.weather.source IS 'The file that gave the wave height, or `log` where the log itself did';
COMMENT ON COLUMN store.weather.preliminary IS 'True for ERA5T waves, which final ERA5 replaces later';
COMMENT ON COLUMN store.weather.wind_u10_ms IS 'Hindcast wind at 10 m towards the east, m/s';
COMMENT ON COLUMN store.weather.wind_v10_ms IS 'Hindcast wind at 10 m towards the north, m/s';
COMMENT ON COLUMN store.weather.waves_covered IS 'True when a wave file spanned this place and time, even with land there';
COMMENT ON COLUMN store.weather.depth_source IS 'The file that gave the depth';
COMMENT ON COLUMN store.weather.wind_source IS 'The file that gave the wind';
COMMENT ON COLUMN store.weather.wind_preliminary IS 'True for ERA5T wind';
COMMENT ON COLUMN store.weather.wind_covered IS 'True when a wind file spanned this place and time';
COMMENT ON COLUMN store.weather.wants_wind IS 'True when the log has no wind for this sample';

CREATE TABLE store.assumptions (
    class_id VARCHAR,
    vessel_id VARCHAR,
    file_id INTEGER,
    month DATE,
    code VARCHAR,
    detail VARCHAR
);
COMMENT ON TABLE store.assumptions IS 'Assumptions with their origin: a class, a log, or a month of one vessel';
COMMENT ON COLUMN store.assumptions.class_id IS 'Vessel class, for an assumption about its particulars';
COMMENT ON COLUMN store.assumptions.vessel_id IS 'Vessel';
COMMENT ON COLUMN store.assumptions.file_id IS 'The row of store.files that this came from';
COMMENT ON COLUMN store.assumptions.month IS 'First day of the month in which it was made';
COMMENT ON COLUMN store.assumptions.code IS 'Short name of the kind of assumption';
COMMENT ON COLUMN store.assumptions.detail IS 'What was assumed, in words';

CREATE TABLE store.fingerprints (
    scope VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    digest VARCHAR NOT NULL
);
COMMENT ON TABLE store.fingerprints IS 'Digests of the settings that the stored results were computed with';
COMMENT ON COLUMN store.fingerprints.scope IS 'The step that the settings belong to';
COMMENT ON COLUMN store.fingerprints.name IS 'The vessel or class that they belong to';
COMMENT ON COLUMN store.fingerprints.digest IS 'SHA-256 of the settings';

CREATE TABLE store.format (
    version INTEGER NOT NULL
);
COMMENT ON TABLE store.format IS 'The format version of this database: the number of its last migration';
COMMENT ON COLUMN store.format.version IS 'Format version';
