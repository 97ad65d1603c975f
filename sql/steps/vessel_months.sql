-- The months in which a vessel of today's fleet has blocks, or results of blocks now withdrawn.
SELECT vessel_id, month
FROM (
    SELECT DISTINCT vessel_id, date_trunc('month', time_utc::DATE)::DATE AS month FROM store.blocks
    UNION
    SELECT DISTINCT vessel_id, date_trunc('month', time_utc::DATE)::DATE FROM samples
)
SEMI JOIN (FROM vessels WHERE active) USING (vessel_id);
