-- Voyages, and the stretches of each month that they are put together from.

CREATE TABLE store.stretches (
    vessel_id VARCHAR NOT NULL,
    start_utc TIMESTAMP NOT NULL,
    hours DOUBLE,
    moving BOOLEAN,
    good_weather BOOLEAN,
    rest_h DOUBLE,
    logged_h DOUBLE,
    power_h DOUBLE,
    weather_h DOUBLE,
    distance_nm DOUBLE,
    stw_kt DOUBLE,
    draught_m DOUBLE,
    energy_mwh DOUBLE,
    unmetered_mwh DOUBLE,
    fuel_t DOUBLE,
    calm_kw DOUBLE,
    exponent DOUBLE,
    wind DOUBLE,
    bow_seas DOUBLE,
    other_seas DOUBLE,
    first_lat_deg DOUBLE,
    first_lon_deg DOUBLE,
    first_course_deg DOUBLE,
    first_beyond_nm DOUBLE,
    first_kt DOUBLE,
    last_lat_deg DOUBLE,
    last_lon_deg DOUBLE,
    last_course_deg DOUBLE,
    last_beyond_nm DOUBLE,
    last_kt DOUBLE
);
COMMENT ON TABLE store.stretches IS 'One row per time without a gap in which a vessel lies still, or moves on one day in weather that is either good or not';
COMMENT ON COLUMN store.stretches.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.stretches.start_utc IS 'Start, UTC';
COMMENT ON COLUMN store.stretches.hours IS 'Length, h, with gaps of up to an hour';
COMMENT ON COLUMN store.stretches.moving IS 'True at 3 knots or more, or 1 with the engine running';
COMMENT ON COLUMN store.stretches.good_weather IS 'True within the limits of `[voyages]`, in a spell that may be long enough';
COMMENT ON COLUMN store.stretches.rest_h IS 'Time at rest over the ground, h';
COMMENT ON COLUMN store.stretches.logged_h IS 'Time with measured fuel or power, or logged lying still, h';
COMMENT ON COLUMN store.stretches.power_h IS 'Time with measured power, h';
COMMENT ON COLUMN store.stretches.weather_h IS 'Time under way with known wind or waves, h';
COMMENT ON COLUMN store.stretches.distance_nm IS 'Distance over ground, else through water, nautical miles';
COMMENT ON COLUMN store.stretches.stw_kt IS 'Mean speed through water, else over ground, knots';
COMMENT ON COLUMN store.stretches.draught_m IS 'Mean draught, m';
COMMENT ON COLUMN store.stretches.energy_mwh IS 'Measured energy, MWh';
COMMENT ON COLUMN store.stretches.unmetered_mwh IS 'The part of it for which no fuel is logged, MWh';
COMMENT ON COLUMN store.stretches.fuel_t IS 'Logged fuel, t';
COMMENT ON COLUMN store.stretches.calm_kw IS 'Mean calm-water power, as in store.sailing, kW';
COMMENT ON COLUMN store.stretches.exponent IS 'Mean of store.sailing.exponent, weighted by calm-water energy';
COMMENT ON COLUMN store.stretches.wind IS 'Mean of store.sailing.wind, weighted by calm-water energy';
COMMENT ON COLUMN store.stretches.bow_seas IS 'Mean of store.sailing.bow_seas, weighted by calm-water energy';
COMMENT ON COLUMN store.stretches.other_seas IS 'Mean of store.sailing.other_seas, weighted by calm-water energy';
COMMENT ON COLUMN store.stretches.first_lat_deg IS 'Latitude of the first fix, degrees north';
COMMENT ON COLUMN store.stretches.first_lon_deg IS 'Longitude of the first fix, degrees east';
COMMENT ON COLUMN store.stretches.first_course_deg IS 'Course at the first fix, degrees clockwise from north';
COMMENT ON COLUMN store.stretches.first_beyond_nm IS 'Distance run before the first fix, nautical miles';
COMMENT ON COLUMN store.stretches.first_kt IS 'Speed of the first sample, knots';
COMMENT ON COLUMN store.stretches.last_lat_deg IS 'Latitude of the last fix, degrees north';
COMMENT ON COLUMN store.stretches.last_lon_deg IS 'Longitude of the last fix, degrees east';
COMMENT ON COLUMN store.stretches.last_course_deg IS 'Course at the last fix, degrees clockwise from north';
COMMENT ON COLUMN store.stretches.last_beyond_nm IS 'Distance run after the last fix, nautical miles';
COMMENT ON COLUMN store.stretches.last_kt IS 'Speed of the last sample, knots';

CREATE TABLE voyages (
    vessel_id VARCHAR NOT NULL,
    departure_utc TIMESTAMP NOT NULL,
    arrival_utc TIMESTAMP NOT NULL,
    from_port VARCHAR,
    to_port VARCHAR,
    complete BOOLEAN,
    distance_nm DOUBLE,
    mean_stw_kt DOUBLE,
    draught_m DOUBLE,
    logged_share DOUBLE,
    energy_mwh DOUBLE,
    fuel_t DOUBLE,
    fuel_calm_t DOUBLE,
    fuel_hull_t DOUBLE,
    fuel_wind_t DOUBLE,
    fuel_waves_t DOUBLE,
    fuel_other_t DOUBLE,
    good_weather_hours DOUBLE,
    good_weather_stw_kt DOUBLE,
    good_weather_fuel_t_per_day DOUBLE
);
COMMENT ON TABLE voyages IS 'One row per passage between two stops, or as much of it as the log reaches';
COMMENT ON COLUMN voyages.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN voyages.departure_utc IS 'When the ship began to move, UTC; reckoned back where the log starts at sea after a call';
COMMENT ON COLUMN voyages.arrival_utc IS 'When she came to a stop, UTC; reckoned where the log stops short of the port';
COMMENT ON COLUMN voyages.from_port IS 'Port of departure in the World Port Index; NULL without a position or a port within reach';
COMMENT ON COLUMN voyages.to_port IS 'Port of arrival, likewise';
COMMENT ON COLUMN voyages.complete IS 'False where the log starts or ends under way: the row then holds the part that is known';
COMMENT ON COLUMN voyages.distance_nm IS 'Distance over ground, nautical miles; across a gap, along the great circle';
COMMENT ON COLUMN voyages.mean_stw_kt IS 'Mean speed through water, else over ground, while moving, knots';
COMMENT ON COLUMN voyages.draught_m IS 'Mean draught, m';
COMMENT ON COLUMN voyages.logged_share IS 'Share of the time for which fuel or power was measured, a fraction; the model gives the rest';
COMMENT ON COLUMN voyages.energy_mwh IS 'Propulsion energy, MWh';
COMMENT ON COLUMN voyages.fuel_t IS 'Fuel of the main engines, t: as logged, else from power, else from the model. The five parts add up to it';
COMMENT ON COLUMN voyages.fuel_calm_t IS 'What the clean hull would have burnt in calm water at these speeds, t';
COMMENT ON COLUMN voyages.fuel_hull_t IS 'Fuel for the condition of hull and propeller, t';
COMMENT ON COLUMN voyages.fuel_wind_t IS 'Fuel for the wind, t; negative where it helped';
COMMENT ON COLUMN voyages.fuel_waves_t IS 'Fuel for the waves, t';
COMMENT ON COLUMN voyages.fuel_other_t IS 'The rest, t: manoeuvring, drifting, and the error of the model. May be negative';
COMMENT ON COLUMN voyages.good_weather_hours IS 'Time in spells of good weather as `[voyages]` defines them, h; NULL where the weather is unknown';
COMMENT ON COLUMN voyages.good_weather_stw_kt IS 'Mean speed through water in those spells, knots';
COMMENT ON COLUMN voyages.good_weather_fuel_t_per_day IS 'Fuel of the main engines in those spells, t/day';
