"""Whatever a log holds, its voyages are in order and their parts add up."""

from dataclasses import replace
from datetime import date

import duckdb
import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.config import load_fleet
from ingest.logs.blocks.merging import BLOCK_SCHEMA
from pipelines.increments.stored import month_weather
from pipelines.samples.month import MonthJob, compute_month
from pipelines.samples.weather import Sources
from pipelines.voyages.update import vessel_voyages
from pipelines.warehouse.schema import migrate
from rawaves_core.ship_model.model import ShipModel
from tests.ingest.filters.made_up import as_blocks, rows_of, sailing
from tests.pipelines.nightly.fleets import start_fleet

MAY = date(2024, 5, 1)


@pytest.fixture(scope="module")
def empty_job(tmp_path_factory):
    fleet = load_fleet(start_fleet(tmp_path_factory.mktemp("any"), ["A"]))
    with duckdb.connect() as con:
        migrate(con)
        weather = month_weather(con, MAY, ["A"])
    sources = Sources(fleet.folder, (), frozenset(), frozenset())
    return MonthJob(fleet, MAY, ["A"], {}, {0: weather}, sources)


def garbled(seed):
    """Hourly rows among the islands of the Aegean, with stays, gaps and lost channels."""
    random = np.random.default_rng(seed)
    speed = random.choice([0, 0.6, 4, 12, 15], 20).repeat(10)
    course = random.uniform(0, 360, 20).repeat(10)
    log = sailing(200, speed=speed, course=course, lat=37, lon=25, step_min=60, seed=seed)
    log |= {"fuel_kg_h": 0.18 * log["power_kw"].clip(0), "hs_m": random.uniform(0, 3, 200)}
    for name in set(log) - {"minute"}:
        start, length = np.random.default_rng([seed, *name.encode()]).integers(-200, [200, 500])
        log[name][max(start, 0) : max(start + length, 0)] = np.nan
    logged = (random.random(25) < random.uniform(0.1, 1.2)).repeat(8)
    return rows_of(log, logged | (np.arange(200) == 0))


@pytest.mark.filterwarnings("error")
@settings(max_examples=12)
@given(st.integers(0, 2**32))
def test_voyages_follow_each_other_and_their_parts_add_up(empty_job, seed):
    blocks = as_blocks(garbled(seed)).with_columns(n_rows=1, first_s=0.0, last_s=0.0)
    blocks = blocks.select(BLOCK_SCHEMA.names()).with_columns(rank=0)
    job = replace(empty_job, blocks={0: blocks}, weather=dict(empty_job.weather))
    *_, result = compute_month(job)
    model = ShipModel(job.fleet.classes["feeder"].ship)
    voyages = vessel_voyages(result.tables["store.stretches"], model, job.fleet.voyages)
    if voyages is None:
        return
    times = voyages.select("departure_utc", "arrival_utc").to_numpy().ravel()
    assert (np.diff(times) >= np.timedelta64(0)).all()
    voyages = voyages.drop_nulls("fuel_t")
    parts = voyages.select(pl.sum_horizontal(pl.col("^fuel_.+_t$"))).to_series()
    assert parts.to_numpy() == pytest.approx(voyages["fuel_t"].to_numpy())
    assert (voyages["fuel_t"] > 0).all()
    assert voyages["logged_share"].is_between(0, 1).all(ignore_nulls=False)
    assert (voyages["mean_stw_kt"] < 20).all(ignore_nulls=False)
