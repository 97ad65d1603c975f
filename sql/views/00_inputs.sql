-- The public face of the private tables in `store`.

CREATE OR REPLACE VIEW assumptions AS
SELECT DISTINCT coalesce(a.class_id, v.class_id) AS class_id, a.vessel_id, a.code, a.detail
FROM store.assumptions a
LEFT JOIN vessels v USING (vessel_id)
WHERE a.withdrawn IS NULL;
COMMENT ON VIEW assumptions IS 'One row per thing estimated, substituted or skipped';
COMMENT ON COLUMN assumptions.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN assumptions.vessel_id IS 'Vessel; NULL where it holds for the whole class';
COMMENT ON COLUMN assumptions.code IS 'Short name of the kind of assumption';
COMMENT ON COLUMN assumptions.detail IS 'What was assumed, in words';

CREATE OR REPLACE VIEW source_files AS
SELECT path, status, rows_read, rows_skipped, message, kind, present
FROM store.files
WHERE NOT superseded;
COMMENT ON VIEW source_files IS 'One row per input file';
COMMENT ON COLUMN source_files.path IS 'Path from the fleet folder';
COMMENT ON COLUMN source_files.kind IS '`log` or `metocean`';
COMMENT ON COLUMN source_files.status IS '`loaded` or `refused`';
COMMENT ON COLUMN source_files.rows_read IS 'Data rows in a log, the skipped ones included';
COMMENT ON COLUMN source_files.rows_skipped IS 'Rows of a log that could not be used';
COMMENT ON COLUMN source_files.message IS 'Why the file was refused, or which rows were skipped';
COMMENT ON COLUMN source_files.present IS 'False once the file has been deleted; what it gave stays';
