-- What lets a run follow its news: which content gave the stored rows, and a ledger of months.

ALTER TABLE store.files ADD COLUMN stored_digest VARCHAR;
ALTER TABLE store.files ADD COLUMN stored_description VARCHAR;
COMMENT ON COLUMN store.files.stored_digest IS 'XXH3 hash of the content that the stored rows came from; NULL if none has been read';
COMMENT ON COLUMN store.files.stored_description IS 'What a metocean file held before it turned unreadable, as JSON';
-- Of a refused log with rows, and of a reused name's earlier rows, that content is not known.
UPDATE store.files SET stored_digest = CASE
    WHEN NOT superseded AND (description IS NOT NULL OR status = 'loaded') THEN coalesce(digest, 'unknown')
    WHEN superseded OR rows_read IS NOT NULL THEN 'unknown' END;
UPDATE store.files SET digest = NULL WHERE superseded;

ALTER TABLE store.blocks ADD COLUMN outranked INTEGER;
ALTER TABLE store.blocks ADD COLUMN withdrawn BOOLEAN;
COMMENT ON COLUMN store.blocks.outranked IS 'How many logs have given this block since its own was deleted; they come first';
COMMENT ON COLUMN store.blocks.withdrawn IS 'True while its log gives no rows, as when it is empty; the block is then not used';

ALTER TABLE store.assumptions ADD COLUMN withdrawn BOOLEAN;
COMMENT ON COLUMN store.assumptions.withdrawn IS 'True while the blocks of its log are withdrawn';

CREATE TABLE store.months (
    vessel_id VARCHAR NOT NULL,
    month DATE NOT NULL,
    due BOOLEAN NOT NULL,
    afresh BOOLEAN NOT NULL
);
COMMENT ON TABLE store.months IS 'One row per vessel and month with blocks or results: the units of work';
COMMENT ON COLUMN store.months.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.months.month IS 'First day of the month';
COMMENT ON COLUMN store.months.due IS 'True until its results have caught up with a change';
COMMENT ON COLUMN store.months.afresh IS 'True when its stored weather may be behind the metocean files';

CREATE TABLE store.rejections (
    vessel_id VARCHAR NOT NULL,
    month DATE NOT NULL,
    reason VARCHAR NOT NULL,
    n_samples INTEGER NOT NULL
);
COMMENT ON TABLE store.rejections IS 'Rejected samples per vessel, month and reason, for the summary of a run';
COMMENT ON COLUMN store.rejections.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.rejections.month IS 'First day of the month';
COMMENT ON COLUMN store.rejections.reason IS 'A reject reason of `samples`';
COMMENT ON COLUMN store.rejections.n_samples IS 'Samples with that reason';

CREATE TABLE store.missing_waves (
    vessel_id VARCHAR NOT NULL,
    month DATE NOT NULL,
    n_samples INTEGER NOT NULL,
    first_utc TIMESTAMP,
    last_utc TIMESTAMP,
    south_deg DOUBLE,
    north_deg DOUBLE,
    west_deg DOUBLE,
    east_deg DOUBLE,
    west_360_deg DOUBLE,
    east_360_deg DOUBLE
);
COMMENT ON TABLE store.missing_waves IS 'The samples that no wave file covers, per vessel and month, for the summary of a run';
COMMENT ON COLUMN store.missing_waves.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.missing_waves.month IS 'First day of the month';
COMMENT ON COLUMN store.missing_waves.n_samples IS 'Their number';
COMMENT ON COLUMN store.missing_waves.first_utc IS 'The first of them, UTC';
COMMENT ON COLUMN store.missing_waves.last_utc IS 'The last of them, UTC';
COMMENT ON COLUMN store.missing_waves.south_deg IS 'Least latitude, degrees north';
COMMENT ON COLUMN store.missing_waves.north_deg IS 'Greatest latitude, degrees north';
COMMENT ON COLUMN store.missing_waves.west_deg IS 'Least longitude, degrees east in [-180, 180)';
COMMENT ON COLUMN store.missing_waves.east_deg IS 'Greatest longitude, degrees east in [-180, 180)';
COMMENT ON COLUMN store.missing_waves.west_360_deg IS 'Least longitude, degrees east in [0, 360)';
COMMENT ON COLUMN store.missing_waves.east_360_deg IS 'Greatest longitude, degrees east in [0, 360)';
