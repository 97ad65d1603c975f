-- Exact percentiles of both sea margins for one class. A basis without samples gets no row.
INSERT INTO sea_margins
WITH margins AS (
    SELECT
        count(sea_margin_theory) AS n_theory,
        quantile_cont(sea_margin_theory, [0.1, 0.5, 0.9]) AS q_theory,
        count(sea_margin_empirical) AS n_empirical,
        quantile_cont(sea_margin_empirical, [0.1, 0.5, 0.9]) AS q_empirical
    FROM residuals
    WHERE class_id = $class_id
),
bases AS (
    SELECT 'theory' AS basis, n_theory AS n, q_theory AS q FROM margins
    UNION ALL
    SELECT 'empirical', n_empirical, q_empirical FROM margins
)
SELECT class_id, basis, n, slenderness, q[1], q[2], q[3]
FROM bases, classes
WHERE class_id = $class_id AND n > 0;
