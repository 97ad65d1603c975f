-- The blocks in `keys`, from $1 to $2, have just come in. Deleted logs that have them give way.
UPDATE store.blocks AS b SET outranked = coalesce(outranked, 0) + 1
FROM keys
WHERE b.vessel_id = keys.vessel_id AND b.time_utc = keys.time_utc AND b.time_utc BETWEEN $1 AND $2
    AND b.file_id IN (SELECT file_id FROM store.files WHERE NOT present);
