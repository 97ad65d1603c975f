-- What the filters kept, and why they rejected the rest.

CREATE OR REPLACE VIEW filter_yield AS
WITH months AS (
    SELECT vessel_id, CAST(date_trunc('month', time_utc) AS DATE) AS month,
           count(*) AS n_samples, count(*) FILTER (WHERE kept) AS n_kept
    FROM samples
    GROUP BY ALL
)
SELECT vessel_id, class_id, month, n_samples, n_kept, n_kept / n_samples AS kept_share
FROM months
LEFT JOIN vessels USING (vessel_id);
COMMENT ON VIEW filter_yield IS 'Samples logged and kept, one row per vessel and month';
COMMENT ON COLUMN filter_yield.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN filter_yield.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN filter_yield.month IS 'First day of the calendar month, UTC';
COMMENT ON COLUMN filter_yield.n_samples IS 'Samples, kept or not';
COMMENT ON COLUMN filter_yield.n_kept IS 'Samples that no filter rejects';
COMMENT ON COLUMN filter_yield.kept_share IS 'n_kept / n_samples, a fraction';

CREATE OR REPLACE VIEW filter_rejections AS
WITH combinations AS (
    SELECT vessel_id, CAST(date_trunc('month', time_utc) AS DATE) AS month, reject_reasons,
           count(*) AS n
    FROM samples
    WHERE NOT kept
    GROUP BY ALL
), reasons AS (
    SELECT vessel_id, month, unnest(reject_reasons) AS reason, reject_reasons[1] AS first_reason, n
    FROM combinations
)
SELECT vessel_id, class_id, month, reason,
       CAST(sum(n) AS BIGINT) AS n_samples,
       CAST(sum(CASE WHEN reason = first_reason THEN n ELSE 0 END) AS BIGINT) AS n_first
FROM reasons
LEFT JOIN vessels USING (vessel_id)
GROUP BY ALL;
COMMENT ON VIEW filter_rejections IS 'Rejected samples, one row per vessel, month and reason';
COMMENT ON COLUMN filter_rejections.vessel_id IS 'Vessel, as named in fleet.toml';
COMMENT ON COLUMN filter_rejections.class_id IS 'Vessel class, as named in fleet.toml';
COMMENT ON COLUMN filter_rejections.month IS 'First day of the calendar month, UTC';
COMMENT ON COLUMN filter_rejections.reason IS 'An entry of `samples.reject_reasons`';
COMMENT ON COLUMN filter_rejections.n_samples IS 'Samples to which the reason applies; a sample may count under several reasons';
COMMENT ON COLUMN filter_rejections.n_first IS 'Samples for which it is the first reason; these add up to the samples rejected';
