-- Count the rejected samples of $vessels in the month from $start to $end.
INSERT INTO store.rejections
SELECT vessel_id, $start::DATE, reason, count(*)
FROM (
    SELECT vessel_id, unnest(reject_reasons) AS reason FROM samples
    WHERE time_utc >= $start AND time_utc < $end AND NOT kept
        AND vessel_id IN (SELECT unnest($vessels))
)
GROUP BY vessel_id, reason;
