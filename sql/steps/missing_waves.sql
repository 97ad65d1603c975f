-- The period and area, on ERA5's grid, of the samples that no wave file has covered.
SELECT
    count(*),
    date_trunc('hour', min(time_utc))::TIMESTAMP,
    date_trunc('hour', max(time_utc))::TIMESTAMP + INTERVAL 1 HOUR,
    floor(2 * min(lat_deg)) / 2,
    ceil(2 * max(lat_deg)) / 2,
    floor(2 * min(lon_deg)) / 2,
    ceil(2 * max(lon_deg)) / 2,
    floor(2 * min((lon_deg + 360) % 360)) / 2,
    ceil(2 * max((lon_deg + 360) % 360)) / 2
FROM store.weather
WHERE NOT waves_covered AND source IS NULL;
