-- The months in which a stored sample lacks weather, or has only a forecast or preliminary data.
-- $1: whether wind is wanted for ships with an anemometer too. $2: whether sea temperature is.
SELECT DISTINCT date_trunc('month', time_utc::DATE)::DATE
FROM store.weather
WHERE lat_deg IS NOT NULL AND (
    (NOT waves_covered AND source IS NULL) OR preliminary
    OR (waves_grade = 0 AND source <> 'log')
    OR ((wants_wind OR $1) AND (NOT wind_covered OR wind_preliminary OR wind_grade = 0))
    OR ($2 AND wants_sea_temp AND sea_temp_covered IS NOT TRUE)
);
