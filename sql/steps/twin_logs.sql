-- Each deleted log with a log in the folder that has the same content; and whether the one went as
-- the other came, being both among tonight's files $1, and with all its rows.
SELECT gone.file_id, twin.file_id,
    list_contains($1, gone.file_id) AND list_contains($1, twin.file_id) AND twin.rows_skipped = 0
FROM store.files gone
JOIN store.files twin ON twin.stored_digest = gone.stored_digest
WHERE gone.kind = 'log' AND NOT gone.present
    AND twin.kind = 'log' AND twin.present AND twin.status = 'loaded' AND twin.digest = twin.stored_digest
ORDER BY ALL;
