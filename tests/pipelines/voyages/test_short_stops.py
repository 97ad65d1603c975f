"""Which stops of under two hours end a voyage."""

import numpy as np
import polars as pl
import pytest

from ingest.config.voyage_settings import VoyageSettings
from pipelines.voyages.passages import passages

PUTTGARDEN, RODBY = (54.50, 11.23), (54.65, 11.35)
NOWHERE = (np.nan, np.nan)


def voyages(stops, sail_h, stop_h, *, at_rest=True, **settings):
    """The lengths of the voyages of a ship that makes 14 kt from each stop to the next."""
    rows = []
    for here, there in zip(stops, [*stops[1:], None], strict=True):
        rows += [(False, stop_h, stop_h * at_rest, 0.0, *here, *here)]
        rows += [(True, sail_h, 0.0, 14 * sail_h, *here, *there)] if there else []
    names = ["moving", "hours", "rest_h", "distance_nm"]
    names += [f"{end}_{axis}_deg" for end in ("first", "last") for axis in ("lat", "lon")]
    rest = [f"{end}_{n}" for end in ("first", "last") for n in ("beyond_nm", "kt", "course_deg")]
    frame = pl.DataFrame(rows, names, orient="row").with_columns(
        start_s=3600 * (pl.col("hours").cum_sum() - pl.col("hours")),
        **dict.fromkeys((*rest, "draught_m"), 0.0),
    )
    found = passages({c.name: c.to_numpy() for c in frame}, VoyageSettings(**settings))
    return [passage.distance_nm for passage in found]


@pytest.mark.parametrize("ends", [(PUTTGARDEN, RODBY), (NOWHERE, NOWHERE)], ids=["fix", "blind"])
@pytest.mark.parametrize(("sail_h", "stop_h"), [(1.0, 1.0), (0.5, 0.25), (0.5, 3.0)])
def test_each_crossing_of_a_ferry_is_a_voyage(ends, sail_h, stop_h):
    assert voyages([*ends] * 10, sail_h, stop_h) == [14 * sail_h] * 19


def test_a_stated_shortest_stay_holds_for_a_ferry_too():
    assert voyages([PUTTGARDEN, RODBY] * 10, 1.0, 1.0, min_stop_hours=2) == [14 * 19]


def test_an_hour_at_a_berth_is_a_call_and_ten_minutes_for_the_pilot_are_none():
    ports = [(54.33, 10.14), RODBY, (55.43, 13.82)]
    assert voyages(ports, 6.0, 1.0) == [84, 84]
    assert voyages(ports, 6.0, 1 / 6) == [168]


def test_stops_in_mid_ocean_end_nothing_however_many():
    ocean = [(45.0, -40 + 0.33 * i) for i in range(20)]
    assert voyages(ocean, 1.0, 1.0) == [14 * 19]
    assert voyages([NOWHERE] * 20, 1.0, 1.0, at_rest=False) == [14 * 19]
    assert voyages([NOWHERE] * 4, 10.0, 1.0) == [420]
