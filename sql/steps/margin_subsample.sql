-- At most $size samples per class and basis, each standing for about as many kept samples.
-- A systematic draw along vessel and time; weights are whole numbers so that sums are exact.
WITH candidates AS (
    SELECT class_id, basis, vessel_id, time_utc, CAST(round(weight * 32) AS BIGINT) AS size
    FROM store.margin_samples
    JOIN vessels USING (vessel_id)
    JOIN (VALUES ('theory'), ('empirical')) AS bases (basis)
        ON CASE basis WHEN 'theory' THEN waves + wind ELSE total END IS NOT NULL
), running AS (
    SELECT *,
        CAST(sum(size) OVER (class ORDER BY vessel_id, time_utc ROWS UNBOUNDED PRECEDING) AS BIGINT) AS upto,
        CAST(sum(size) OVER class AS BIGINT) AS whole
    FROM candidates
    WINDOW class AS (PARTITION BY class_id, basis)
), drawn AS (
    SELECT class_id, basis, vessel_id, time_utc,
        (upto * $size) // whole - ((upto - size) * $size) // whole AS copies
    FROM running
    WHERE copies > 0
)
SELECT class_id, basis, vessel_id, CAST(time_utc AS DATE) AS day, unnest(range(copies)) AS copy,
    waves, wind, total, coalesce(calm_faster, 1) AS calm_faster,
    coalesce(COLUMNS('^waves_'), waves)
FROM drawn
JOIN store.margin_samples USING (vessel_id, time_utc)
ORDER BY class_id, basis, vessel_id, time_utc;
