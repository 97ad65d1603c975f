-- Enter every month in which a vessel has blocks or results, as due. This reads the whole history.
DELETE FROM store.months;
INSERT INTO store.months
SELECT vessel_id, month, true, false
FROM (
    SELECT DISTINCT vessel_id, date_trunc('month', time_utc::DATE)::DATE AS month FROM store.blocks
    UNION
    SELECT DISTINCT vessel_id, date_trunc('month', time_utc::DATE)::DATE FROM samples
);
