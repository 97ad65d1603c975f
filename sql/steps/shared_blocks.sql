-- Those of the blocks in `keys`, from $1 to $2, that several logs give.
SELECT vessel_id, time_utc, max(draught_fore_m) AS draught_fore_m, max(draught_aft_m) AS draught_aft_m
FROM store.blocks SEMI JOIN keys USING (vessel_id, time_utc)
WHERE time_utc BETWEEN $1 AND $2
GROUP BY vessel_id, time_utc
HAVING count(*) > 1;
