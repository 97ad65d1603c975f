-- For each vessel, the blocks from $start to $end with the draught readings nearest to $edge.
WITH
readings AS NOT MATERIALIZED (
    FROM store.blocks
    WHERE time_utc >= $start AND time_utc < $end AND vessel_id IN (SELECT unnest($vessels))
        AND withdrawn IS NULL
),
nearest AS (
    SELECT vessel_id, unnest([
        arg_min(time_utc, abs(epoch(time_utc) - epoch($edge))) FILTER (draught_fore_m IS NOT NULL),
        arg_min(time_utc, abs(epoch(time_utc) - epoch($edge))) FILTER (draught_aft_m IS NOT NULL)
    ]) AS time_utc
    FROM readings
    WHERE draught_fore_m IS NOT NULL OR draught_aft_m IS NOT NULL
    GROUP BY vessel_id
)
SELECT * FROM readings SEMI JOIN nearest USING (vessel_id, time_utc);
