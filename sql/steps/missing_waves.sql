-- The period and area, on ERA5's grid, of the samples that no wave file has covered.
SELECT
    sum(n_samples),
    date_trunc('hour', min(first_utc))::TIMESTAMP,
    date_trunc('hour', max(last_utc))::TIMESTAMP + INTERVAL 1 HOUR,
    floor(2 * min(south_deg)) / 2,
    ceil(2 * max(north_deg)) / 2,
    floor(2 * min(west_deg)) / 2,
    ceil(2 * max(east_deg)) / 2,
    floor(2 * min(west_360_deg)) / 2,
    ceil(2 * max(east_360_deg)) / 2
FROM store.missing_waves;
