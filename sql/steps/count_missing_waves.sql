-- Count and bound the samples of $vessels, in the month from $start to $end, that lack a wave file.
INSERT INTO store.missing_waves
SELECT vessel_id, $start::DATE, count(*), min(time_utc), max(time_utc), min(lat_deg), max(lat_deg),
    min(lon_deg), max(lon_deg), min((lon_deg + 360) % 360), max((lon_deg + 360) % 360)
FROM store.weather
WHERE time_utc >= $start AND time_utc < $end AND NOT waves_covered AND source IS NULL
    AND vessel_id IN (SELECT unnest($vessels))
GROUP BY vessel_id;
