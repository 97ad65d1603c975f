-- Sheltered water, currents, sea temperature, and which product gave the waves.

ALTER TABLE store.weather ADD COLUMN product VARCHAR;
ALTER TABLE store.weather ADD COLUMN sheltered BOOLEAN;
ALTER TABLE store.weather ADD COLUMN depth_is_fine BOOLEAN;
ALTER TABLE store.weather ADD COLUMN file_current_east_ms DOUBLE;
ALTER TABLE store.weather ADD COLUMN file_current_north_ms DOUBLE;
ALTER TABLE store.weather ADD COLUMN current_source VARCHAR;
ALTER TABLE store.weather ADD COLUMN file_sea_temp_c DOUBLE;
ALTER TABLE store.weather ADD COLUMN sea_temp_source VARCHAR;
ALTER TABLE store.weather ADD COLUMN sea_temp_covered BOOLEAN;
ALTER TABLE store.weather ADD COLUMN wants_sea_temp BOOLEAN;
ALTER TABLE store.weather ADD COLUMN waves_grade SMALLINT;
ALTER TABLE store.weather ADD COLUMN wind_grade SMALLINT;
ALTER TABLE store.weather ADD COLUMN current_grade SMALLINT;
ALTER TABLE store.weather ADD COLUMN sea_temp_grade SMALLINT;
ALTER TABLE store.weather ADD COLUMN depth_grade SMALLINT;
COMMENT ON TABLE store.weather IS 'Waves, wind, depth, current and sea temperature found for each sample that has a position; outlives the metocean files';
COMMENT ON COLUMN store.weather.product IS 'The product that gave the waves, such as ERA5 or GFS-Wave';
COMMENT ON COLUMN store.weather.sheltered IS 'True when land or ice keeps the sea of the wave files from this place';
COMMENT ON COLUMN store.weather.depth_is_fine IS 'True when the chart has nodes at most 2 minutes of arc apart';
COMMENT ON COLUMN store.weather.file_current_east_ms IS 'Surface current towards the east, m/s';
COMMENT ON COLUMN store.weather.file_current_north_ms IS 'Surface current towards the north, m/s';
COMMENT ON COLUMN store.weather.current_source IS 'The file that gave the current';
COMMENT ON COLUMN store.weather.file_sea_temp_c IS 'Sea surface temperature, degrees Celsius';
COMMENT ON COLUMN store.weather.sea_temp_source IS 'The file that gave the sea temperature';
COMMENT ON COLUMN store.weather.sea_temp_covered IS 'True when a file of sea temperature spanned this place and time';
COMMENT ON COLUMN store.weather.wants_sea_temp IS 'True when the log has no sea temperature for this sample';
COMMENT ON COLUMN store.weather.waves_grade IS 'Standing of the waves: 0 forecast, 1 preliminary reanalysis, 2 final. The higher wins';
COMMENT ON COLUMN store.weather.wind_grade IS 'Standing of the wind, as waves_grade';
COMMENT ON COLUMN store.weather.current_grade IS 'Standing of the current, as waves_grade';
COMMENT ON COLUMN store.weather.sea_temp_grade IS 'Standing of the sea temperature, as waves_grade';
COMMENT ON COLUMN store.weather.depth_grade IS 'Nodes per degree of latitude of the chart. The higher wins';

CREATE TABLE wave_products (
    vessel_id VARCHAR NOT NULL,
    month DATE NOT NULL,
    product VARCHAR NOT NULL,
    first_utc TIMESTAMP,
    last_utc TIMESTAMP,
    n_samples INTEGER
);
COMMENT ON TABLE wave_products IS 'Where the waves came from, per vessel, month and product. A change of product can put a step into a trend';
COMMENT ON COLUMN wave_products.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN wave_products.month IS 'First day of the month';
COMMENT ON COLUMN wave_products.product IS 'Such as ERA5 or GFS-Wave; `log` for waves given in the log';
COMMENT ON COLUMN wave_products.first_utc IS 'First sample of the month with waves of this product, UTC';
COMMENT ON COLUMN wave_products.last_utc IS 'Last such sample, UTC';
COMMENT ON COLUMN wave_products.n_samples IS 'Samples with waves of this product, kept or not';

-- Until now every file counted as a reanalysis, and every chart as equal.
UPDATE store.weather SET
    waves_grade = CASE WHEN source <> 'log' THEN 2 - coalesce(preliminary, false)::INTEGER END,
    wind_grade = CASE WHEN wind_source IS NOT NULL THEN 2 - coalesce(wind_preliminary, false)::INTEGER END,
    depth_grade = CASE WHEN depth_source IS NOT NULL THEN 2 END,
    product = (
        SELECT max(CASE WHEN description ILIKE '%"variable":"vhm0"%' THEN 'Copernicus Marine'
                        WHEN description IS NOT NULL THEN 'ERA5' END)
        FROM store.files WHERE path = source
    );
