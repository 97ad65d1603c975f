-- Make the ledger anew from what is stored, which a hand may have edited. Reads the whole history.
DELETE FROM store.months;
INSERT INTO store.months
SELECT vessel_id, month, false, false
FROM (
    SELECT DISTINCT vessel_id, date_trunc('month', time_utc::DATE)::DATE AS month FROM store.blocks
    UNION
    SELECT DISTINCT vessel_id, date_trunc('month', time_utc::DATE)::DATE FROM samples
);
INSERT INTO store.files (file_id, path, kind, status, present, superseded, stored_digest)
SELECT file_id, 'telemetry/unknown-' || file_id, 'log', 'loaded', false, false, 'unknown'
FROM (SELECT DISTINCT file_id FROM store.blocks) ANTI JOIN store.files USING (file_id);
