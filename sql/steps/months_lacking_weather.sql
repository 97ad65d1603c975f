-- The months in which a stored sample lacks waves or wind, or has only preliminary ones.
-- $1: whether wind is wanted for ships with an anemometer too.
SELECT DISTINCT date_trunc('month', time_utc::DATE)::DATE
FROM store.weather
WHERE (NOT waves_covered AND source IS NULL) OR preliminary
    OR ((wants_wind OR $1) AND (NOT wind_covered OR wind_preliminary));
