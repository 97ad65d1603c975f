-- The days on which a vessel logged both draughts. Interpolation does not reach past one.
SELECT DISTINCT vessel_id, date_trunc('day', time_utc)::TIMESTAMP AS reading
FROM store.blocks
WHERE time_utc BETWEEN $1 AND $2 AND draught_fore_m IS NOT NULL AND draught_aft_m IS NOT NULL
    AND withdrawn IS NULL;
