-- The months in which a stored sample lacks waves or wind, or has only preliminary ones.
SELECT DISTINCT date_trunc('month', time_utc::DATE)::DATE
FROM store.weather
WHERE (NOT waves_covered AND source IS NULL) OR preliminary
    OR (wants_wind AND (NOT wind_covered OR wind_preliminary));
