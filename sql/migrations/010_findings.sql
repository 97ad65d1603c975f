-- What needs attention, the counts that it rests on, and what spares the pages a scan of the history.

CREATE TABLE findings (
    class_id VARCHAR,
    vessel_id VARCHAR,
    code VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    action VARCHAR NOT NULL,
    first_seen TIMESTAMP NOT NULL,
    rank INTEGER NOT NULL
);
COMMENT ON TABLE findings IS 'What needs attention now, one row per code and vessel, class or fleet. A row goes when its cause does';
COMMENT ON COLUMN findings.class_id IS 'Vessel class, as named in fleet.toml; NULL where it concerns the fleet';
COMMENT ON COLUMN findings.vessel_id IS 'Vessel, as named in fleet.toml; NULL where it concerns a class or the fleet';
COMMENT ON COLUMN findings.code IS 'The kind of finding, such as `clean_hull`; docs/reference/reports.md lists them';
COMMENT ON COLUMN findings.severity IS '`high`: fuel or data are being lost; `medium`: results are in doubt; `low`: they could be better';
COMMENT ON COLUMN findings.message IS 'What was found';
COMMENT ON COLUMN findings.action IS 'What to do about it';
COMMENT ON COLUMN findings.first_seen IS 'The run since which it has been on the list without a break, UTC';
COMMENT ON COLUMN findings.rank IS '1 for the most pressing: by severity, then kind, then size';

CREATE TABLE store.under_way (
    vessel_id VARCHAR NOT NULL,
    day DATE NOT NULL,
    hours DOUBLE,
    frozen_h DOUBLE,
    offset_h DOUBLE,
    position_h DOUBLE,
    stw_sog_h DOUBLE,
    no_waves_h DOUBLE,
    alive INTEGER,
    n_kept INTEGER,
    n_beyond INTEGER
);
COMMENT ON TABLE store.under_way IS 'The samples at 5 knots or more, kept or not, one row per vessel and day';
COMMENT ON COLUMN store.under_way.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN store.under_way.day IS 'Day, UTC';
COMMENT ON COLUMN store.under_way.hours IS 'Time that they stand for, hours';
COMMENT ON COLUMN store.under_way.frozen_h IS 'Of that, rejected as `frozen`, hours';
COMMENT ON COLUMN store.under_way.offset_h IS 'Of that, rejected as `offset`, hours';
COMMENT ON COLUMN store.under_way.position_h IS 'Of that, rejected as `position`, hours';
COMMENT ON COLUMN store.under_way.stw_sog_h IS 'Of that, rejected as `stw_sog`, hours';
COMMENT ON COLUMN store.under_way.no_waves_h IS 'Of that, with a position in open water and no waves, hours';
COMMENT ON COLUMN store.under_way.alive IS 'A bit for each sensor that read other than zero';
COMMENT ON COLUMN store.under_way.n_kept IS 'Kept samples of the day';
COMMENT ON COLUMN store.under_way.n_beyond IS 'Of those, outside the range of the calm-water method';

CREATE TABLE store.page_sums (
    name VARCHAR NOT NULL,
    cut DATE NOT NULL,
    content BLOB NOT NULL
);
COMMENT ON TABLE store.page_sums IS 'What the charts need of the samples before a day, so that a night reads only those since';
COMMENT ON COLUMN store.page_sums.name IS 'Digest of the query';
COMMENT ON COLUMN store.page_sums.cut IS 'The first day that is left out';
COMMENT ON COLUMN store.page_sums.content IS 'The result, in Arrow''s file format';
