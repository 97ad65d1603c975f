"""How much each vessel logged and kept, month by month."""

from pipelines.reports.parts.history import History
from pipelines.reports.parts.rows import Rows

_QUERY = """
    SELECT vessel_id, date_trunc('month', time_utc)::DATE AS month, count(*) AS n,
           count_if(kept)::BIGINT AS kept, min(time_utc) AS first, max(time_utc) AS last,
           max(time_utc) FILTER (kept) AS last_kept
    FROM samples GROUP BY ALL"""


def read_logged(history: History) -> Rows:
    return history.rows(_QUERY)
