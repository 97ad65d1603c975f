"""Seeded noise into the parsers: a result in range, or a clear refusal, and nothing else."""

import contextlib
import random

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.channels import CHANNELS, STORED
from ingest.errors import InputError
from ingest.logs.headers.meanings import recognise
from ingest.logs.values.date_cells import AmbiguousDateError
from ingest.logs.values.position_cells import parse_coordinate
from ingest.logs.values.time_cells import parse_times
from tests.ingest.logs.fleets import as_csv, read, voyage

pytestmark = pytest.mark.filterwarnings("error")


def texts(*pieces):
    piece = st.sampled_from(pieces) | st.integers(0, 10**20).map(str) | st.text(max_size=2)
    return st.lists(piece, max_size=9).map("".join)


TIMES = texts(
    "2020", "03", "1", "31", "-", "/", ".", ":", " ", "T", "Z", "+", "PM", "Mar", "e9", "12:00"
)
POSITIONS = texts("28", "40", ".", ",", "°", "'", '"', " ", "-", "N", "S", "W", "nan", "e400")
HEADERS = texts(
    "wind", "Speed", "(", ")", "[", "kn", "UTC", "+", "time", "_", "lat", "sd", "%", "dd/mm/yy"
)


@settings(max_examples=80)
@given(st.lists(TIMES | st.none(), min_size=1, max_size=4), st.booleans())
def test_times(cells, apart):
    cells = pl.Series(cells, dtype=pl.String)
    with contextlib.suppress(AmbiguousDateError):
        years = parse_times(cells, cells.reverse() if apart else None).us / 3.15576e13 + 1970
        assert len(years) == len(cells)
        assert not ((years < 1979.9) | (years > 2100.1)).any()


@settings(max_examples=60)
@given(st.lists(POSITIONS | st.none(), min_size=1, max_size=4))
def test_positions(cells):
    coordinate = parse_coordinate(pl.Series(cells, dtype=pl.String))
    assert len(coordinate.numbers) == len(cells)
    assert (
        coordinate.unreadable is None or np.isnan(coordinate.numbers[coordinate.unreadable]).all()
    )


@settings(max_examples=200)
@given(HEADERS, st.sampled_from(["", "kn", "[", "-"]))
def test_headers(header, unit):
    meaning = recognise(header, unit)
    assert meaning is None or meaning.channel in CHANNELS


def damaged(seed):
    rng = random.Random(seed)
    data = bytearray(as_csv(voyage(rng.choice([1, 2, 4, 25]), rng.choice([60, 600]))).encode())
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\r",
        b"\0",
        b"\xff",
        b"-",
        b"e99",
        b"9" * 30,
        b"N",
        b":",
        b"",
    ]
    for _ in range(rng.choice([1, 3, 30])):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 9])] = rng.choice(pieces)
    return bytes(data)


def test_damaged_files(tmp_path):
    for seed in range(100):
        try:
            log = read(tmp_path, damaged(seed))
        except InputError as error:
            assert str(error).startswith("telemetry/AURORA.csv"), seed
            continue
        assert log.blocks["n_rows"].sum() == log.rows_read - log.rows_skipped, seed
        for channel, known in STORED.items():
            assert log.blocks[channel].is_between(known.low, known.high).all(), seed
