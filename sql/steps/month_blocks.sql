-- The blocks that a month's results depend on: those from $start to $end, and on either side
-- the nearest with a draught. `rank` orders the files; a later path wins.
WITH
ranks AS (
    SELECT file_id, row_number() OVER (ORDER BY path, NOT superseded, file_id)::INTEGER AS rank
    FROM store.files
),
wanted AS NOT MATERIALIZED (
    FROM store.blocks WHERE vessel_id IN (SELECT unnest($vessels))
),
anchors AS (
    SELECT DISTINCT vessel_id, unnest([
        max(time_utc) FILTER (time_utc < $start AND draught_fore_m IS NOT NULL),
        max(time_utc) FILTER (time_utc < $start AND draught_aft_m IS NOT NULL),
        min(time_utc) FILTER (time_utc >= $end AND draught_fore_m IS NOT NULL),
        min(time_utc) FILTER (time_utc >= $end AND draught_aft_m IS NOT NULL)
    ]) AS time_utc
    FROM wanted
    WHERE time_utc BETWEEN $earliest AND $latest
    GROUP BY vessel_id
),
chosen AS (
    FROM wanted WHERE time_utc >= $start AND time_utc < $end
    UNION ALL
    SELECT * FROM wanted SEMI JOIN anchors USING (vessel_id, time_utc)
    WHERE time_utc BETWEEN $earliest AND $latest
)
SELECT * EXCLUDE (file_id) FROM chosen JOIN ranks USING (file_id);
