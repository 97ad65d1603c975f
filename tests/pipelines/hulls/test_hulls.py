"""No record, however odd, may stop a night's run or give a result that contradicts itself."""

import math
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from pipelines.hulls.trends import vessel_rows

from ingest.config import Vessel
from ingest.config.hull_settings import PerformanceSettings
from rawaves_core.iso19030.trends import Days

EVENTS = st.lists(st.integers(-400, 900).map(lambda n: date(1970, 1, 1) + timedelta(n)), max_size=3)


@settings(max_examples=100)
@given(
    seed=st.integers(0, 999),
    count=st.sampled_from([0, 1, 5, 6, 20, 21, 100, 700]),
    scatters=st.lists(st.sampled_from([0, 1e-9, 0.05, 2]), min_size=10, max_size=10),
    dockings=EVENTS,
    cleanings=EVENTS,
)
def test_every_period_gets_a_finite_trend_or_a_reason(seed, count, scatters, dockings, cleanings):
    rng = np.random.default_rng(seed)
    usual = (100, 1.1, -3, 15, 10, 9000, 0.05, 0.03, 0.02, 3, 1)
    columns = [
        value * np.exp(rng.normal(0, scatter, count))
        for value, scatter in zip(usual, [*scatters[:9], 0, scatters[9]], strict=True)
    ]
    days = Days(np.sort(rng.choice(800, count, replace=False)).astype(float), *columns)
    vessel = Vessel("A", "a", dry_dockings=tuple(dockings), cleanings=tuple(cleanings))
    bases = dict.fromkeys(("iso19030", "wave_corrected", "light"), days)
    tables = vessel_rows(vessel, (0, 800), bases, PerformanceSettings())

    for row in (row for rows in tables.values() for row in rows):
        assert all(math.isfinite(value) for value in row.values() if isinstance(value, float))
    for row in tables["hull_trends"]:
        assert row["reason"] or row["ci_low"] <= row["added_power_pct_per_year"] <= row["ci_high"]
    periods = tables["hull_baselines"]
    assert all(a["period_end"] == b["period_start"] for a, b in pairwise(periods))
    assert sum(row["n_days"] for row in periods) == count
