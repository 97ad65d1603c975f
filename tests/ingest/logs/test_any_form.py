"""One log, written in random combinations of forms, gives the same samples."""

import csv
import gzip
import io
from datetime import UTC, datetime, timedelta

import numpy as np
import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from ingest.filters import FilterSettings, reject
from ingest.track import prepare
from tests.ingest.logs.fleets import read, voyage
from tests.ingest.logs.tables.test_files import zipped

KNOT_MS = 1852 / 3600
SPEEDS = {"kn": 1, "m/s": KNOT_MS, "km/h": 1.852}
ANGLES = {"deg": 1, "°": 1, "rad": np.pi / 180}
# Channel: its headers, and its units with their size.
MEASURES = {
    "stw_kt": (["STW", "Speed Through Water", "SPEED_LW"], SPEEDS),
    "sog_kt": (["sog", "Gps Speed", "Fart över grund"], SPEEDS),
    "heading_deg": (["HDG", "trueHeading"], ANGLES),
    "rpm": (["Shaft Speed", "MERpm"], {"rpm": 1}),
    "torque_knm": (["METorque", "shaft torque"], {"kNm": 1, "Nm": 1e3}),
    "rudder_deg": (["RUDDER_ANGLE"], ANGLES),
    "draught_fore_m": (["Fwd Draft", "ShipDraughtBow"], {"m": 1, "ft": 1 / 0.3048}),
    "draught_aft_m": (["DRAFT_AFT", "ShipDraughtAstern"], {"m": 1, "cm": 100}),
    "wind_rel_speed_ms": (["REL_WIND_SPEED", "AWS"], {"m/s": 1, "knots": 1 / KNOT_MS, "km/h": 3.6}),
    "wind_rel_dir_deg": (["WindDirRel", "Relative Wind Angle"], ANGLES),
    "power_kw": (
        ["Shaft Power", "MEShaftPow"],
        {"kW": 1, "MW": 1e-3, "W": 1e3, "hp": 1 / 0.73549875},
    ),
}
TIMES = [
    lambda t: {"Timestamp": f"{t:%Y-%m-%dT%H:%M:%S}Z"},
    lambda t: {"time": f"{t + timedelta(hours=5, minutes=30):%Y-%m-%d %H:%M:%S}+05:30"},
    lambda t: {"PCDate": f"{t.year}/{t.month}/{t.day}", "PCTime": f"{t.hour}:{t:%M:%S}"},
    lambda t: {"Date": f"{t:%d.%m.%Y}", "Time": f"{t:%H:%M:%S}"},
    lambda t: {"Datetime": f"{t:%m/%d/%Y %I:%M:%S %p}"},
    lambda t: {"TIME_STAMP": f"{t:%d-%b-%Y %H:%M:%S}"},
    lambda t: {"dt": f"{(t - datetime(1899, 12, 30)) / timedelta(days=1):.7f}"},
    lambda t: {"epoch time": f"{t.replace(tzinfo=UTC).timestamp():.0f}"},
    lambda t: {"t_stamp": f"{t.replace(tzinfo=UTC).timestamp() * 1000:.0f}"},
]
POSITIONS = [
    lambda x, letter: f"{x:.5f}",
    lambda x, letter: f"{x % 360 if letter in 'EW' else x:.5f}",
    lambda x, letter: f"{abs(x):.5f} {letter}",
    lambda x, letter: f"{int(abs(x))}°{abs(x) % 1 * 60:.4f}'{letter}",
    lambda x, letter: f"{int(abs(x))}{abs(x) % 1 * 60:07.4f}{letter}",
    lambda x, letter: f"{int(abs(x)) + abs(x) % 1 * 0.6:.6f} {letter}",
]
N_ROWS = 45


def the_log():
    columns = voyage(N_ROWS, 200, lat=-33.4, lon=-71.9)
    columns["stw_kt"][7] = columns["draught_aft_m"][20] = np.nan
    return columns


def table_of(pick):
    """Rows of text, and each column's unit."""
    log, units = the_log(), {}
    rows = list(map(pick(TIMES), log["time_utc"]))
    position, comma, grouped = pick(POSITIONS), pick([False, True]), pick([False, True])
    marks = str.maketrans(".,", ",.") if comma else {}
    cells = {
        "Latitude": [position(x, "S").translate(marks) for x in log["lat_deg"]],
        "Longitude": [position(x, "W").translate(marks) for x in log["lon_deg"]],
    }
    for channel, (headers, sizes) in MEASURES.items():
        header, unit = pick(headers), pick(list(sizes))
        values = (
            log[channel] % 360 if channel == "rudder_deg" and pick([False, True]) else log[channel]
        )
        shafts = {header: values}
        if channel == "power_kw" and pick([False, True]):
            shafts = {f"Port {header}": 0.4 * values, f"Stbd {header}": 0.6 * values}
        missing = pick(["", "N/A", "Bad", "-999", "8888"])
        for name, numbers in shafts.items():
            units[name] = unit
            texts = [f"{x * sizes[unit]:{',' * grouped}.9f}".translate(marks) for x in numbers]
            cells[name] = [missing if text == "nan" else text for text in texts]
    return [row | {name: cells[name][i] for name in cells} for i, row in enumerate(rows)], units


def lines_of(pick, rows, units, may_have_titles):
    """The header lines, and the lines of data, wide or long."""
    layout = pick(["brackets", "long", *["units row"] * may_have_titles])
    names = list(rows[0])
    if layout == "long":
        keys = names[: names.index("Latitude")]
        tags = names[len(keys) :]
        lines = [
            [*map(row.get, keys), tag, row[tag], units.get(tag, "")] for row in rows for tag in tags
        ]
        return [[*keys, "tag", "value", "unit"]], lines
    names = names[::-1] if pick([False, True]) else names
    head = [names, [units.get(name, "") for name in names]]
    if layout == "brackets":
        head = [[f"{name} [{units[name]}]" if name in units else name for name in names]]
    return head, [[row[name] for name in names] for row in rows]


def file_of(pick, rng):
    container = pick(["text", "text", "gzip", "zip", "excel", "parquet"])
    head, lines = lines_of(pick, *table_of(pick), container != "parquet")
    if pick([False, True]):
        lines += lines[3:9]
        lines = [lines[i] for i in rng.permutation(len(lines))]
    if pick([False, True]):
        head = [["Vessel Name" if row is head[0] else "", *row] for row in head]
        lines = [[name, *line] for line in lines for name in ("AURORA", "BOREAS")]
    buffer = io.BytesIO()
    if container == "parquet":
        pl.DataFrame(lines, schema=head[0], orient="row").write_parquet(buffer)
        return buffer.getvalue()
    titles = pick([[], [["Voyage export"], ["Ship", "AURORA", "Date", "2020-03-15"], []]])
    lines = [*titles, *head, *lines[:10], *pick([[], [[]], head]), *lines[10:]]
    if container == "excel":
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        book.save(buffer)
        return buffer.getvalue()
    text = io.StringIO()
    quoting = pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(
        text, delimiter=pick(",;\t"), lineterminator=pick(["\n", "\r\n", "\r\r\n"]), quoting=quoting
    ).writerows(lines)
    text.write(pick(["", "2020-03"]))
    data = text.getvalue().encode(pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    return {"text": data, "gzip": gzip.compress(data), "zip": zipped(log=data)}[container]


def samples(folder, file):
    blocks = read(folder, file).blocks.with_columns(has_waves=True, design_draught_m=9.5)
    return reject(prepare(blocks), FilterSettings()).drop("weights")


@pytest.fixture(scope="module")
def clean_samples(tmp_path_factory):
    expected = samples(tmp_path_factory.mktemp("clean"), the_log())
    assert expected.height == N_ROWS // 3
    return expected


@settings(max_examples=80)
@given(seed=st.integers(0, 2**32))
def test_any_combination_of_forms_gives_the_same_samples(tmp_path, clean_samples, seed):
    rng = np.random.default_rng(seed)
    data = file_of(lambda choices: choices[rng.integers(len(choices))], rng)
    assert_frame_equal(samples(tmp_path, data), clean_samples, rel_tol=1e-7, abs_tol=1e-5)
