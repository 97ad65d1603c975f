"""The block that `inspect` prints and `init` writes, tested by applying it."""

import tomllib
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest.errors import InputError
from ingest.logs import vessels_in
from pipelines.cli.main import main
from tests.ingest.logs.fleets import (
    advice_in,
    as_csv,
    case,
    inspected,
    pasted,
    read,
    renamed,
    span,
    voyage,
    without,
)

TWIN = "propellers = 2"
KNOT_MS = 1852 / 3600


def test_two_pairs_of_shaft_columns_give_one_message_and_the_whole_power(tmp_path):
    (message,) = inspected(tmp_path, case("TWINP.csv"))["warnings"]
    assert 'power_kw = ["Shaft Power Port (kW)", "Shaft Power Stbd (kW)"]' in message
    log = pasted(tmp_path, case("TWINP.csv"), ship=TWIN)
    assert (log.blocks["power_kw"].mean(), log.message) == (pytest.approx(7028, abs=1), None)


def test_pairs_that_differ_cost_the_channel_and_are_offered_whole(tmp_path):
    levels = {"Torque PS": 300, "Torque SB": 310, "Trq Port": 30, "Trq Stbd": 31}
    columns = without(voyage(), "torque_knm", "power_kw") | {
        k: [v] * 180 for k, v in levels.items()
    }
    assert pasted(tmp_path, columns, ship=TWIN).blocks["torque_knm"].count() == 0
    assert span(pasted(tmp_path, columns, ship=TWIN, uncomment=True), "torque_knm") == (610, 610)


def test_one_mapped_shaft_of_two_is_warned_of_with_the_line_for_both(tmp_path):
    line = 'columns.power_kw = "Shaft Power Port (kW)"'
    log = read(tmp_path, case("TWINP.csv"), vessel=line, ship=TWIN)
    assert "one shaft of two" in log.message
    mended = read(tmp_path, case("TWINP.csv"), vessel=advice_in(log.message), ship=TWIN)
    assert mended.blocks["power_kw"].mean() == pytest.approx(7028, abs=1)


def test_the_only_logged_shaft_of_two_can_be_doubled(tmp_path):
    columns = without(voyage(), "torque_knm", "power_kw") | {"Power 1 (kW)": [3500] * 180}
    log = read(tmp_path, columns, ship=TWIN)
    assert log.blocks["power_kw"].count() == 0
    mended = read(tmp_path, columns, vessel=advice_in(log.message), ship=TWIN)
    assert (span(mended, "power_kw"), mended.message) == ((7000, 7000), None)


def test_wind_that_may_be_true_stays_out_when_pasted(tmp_path):
    log = pasted(tmp_path, case("PASTEWIND.csv"))
    assert log.blocks["wind_rel_speed_ms"].count() == log.blocks["wind_rel_dir_deg"].count() == 0
    as_true = [line.partition("if true: ")[2] for line in log.message.splitlines()]
    keys = "\n".join(f"columns.{line}" for line in as_true if line)
    blocks = read(tmp_path, case("PASTEWIND.csv"), vessel=keys).blocks
    assert blocks["wind_true_dir_deg"].mean() == pytest.approx(120, abs=2)


@pytest.mark.parametrize(
    "name", ["DOTDATE 2023.03.08.csv", "A 2023 03 08.csv", "A_202303080600.csv"]
)
def test_the_files_name_tells_day_from_month(tmp_path, name):
    log = pasted(tmp_path, case("DOTDATE 2023.03.08.csv"), name)
    assert span(log, "time_utc") == (datetime(2023, 3, 8, 6), datetime(2023, 3, 8, 9, 50))


@pytest.mark.parametrize(
    "text",
    [
        "time,sog\n03/08/2023 06:00,14\n03/08/2023 06:10,14\n",
        "Ship Time,sog\n2023-03-08 06:00,14\n2023-03-08 06:10,14\n",
        "time;sog;depth\n2023-03-08 06:00;14;1,250\n",
        "time,SOG,GPS speed\n2023-03-08 06:00,14,9\n",
    ],
)
def test_what_only_the_user_knows_is_never_answered_for_them(tmp_path, text):
    with pytest.raises(InputError):
        pasted(tmp_path, text)
    assert pasted(tmp_path, text, uncomment=True).blocks.height


def test_a_launchs_power_is_not_turned_into_megawatts(tmp_path):
    columns = without(voyage(), "torque_knm", "power_kw") | {"Power": voyage()["rpm"] * 1.6}
    assert "\npower_kw" not in inspected(tmp_path, columns)["fleet_toml"]


DISGUISES = {
    "sog_kt": [("SOG", KNOT_MS), ("SOG", 10), ("SOG", 100), ("SOG [km/h]", 1.852)],
    "stw_kt": [("STW", 1.852), ("STW", 10), ("Log speed (0.1 kn)", 10), ("STW", 1)],
    "power_kw": [("Power", 1e-3), ("Power", 1e3), ("SP-Power [kW]", 1), ("ME Load", 1)],
    "heading_deg": [("Heading", np.pi / 180), ("Heading", 10), ("Heading x10", 10)],
    "draught_aft_m": [("Draft aft", 100), ("Draft aft", 10), ("Draft aft", 1000)],
    "fuel_kg_h": [("ME FOC", 0.024), ("ME FOC", 1e-3), ("ME fuel flow", 1)],
}


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.data())
def test_a_pasted_block_never_stores_a_wrong_value(tmp_path_factory, data):
    """Each channel comes out right or absent, however many are disguised at once."""
    truth = voyage(48, 600, course_deg=data.draw(st.sampled_from([50.0, 140.0, 250.0])))
    truth["fuel_kg_h"] = truth["power_kw"] * 0.18
    columns = dict(truth)
    for channel in data.draw(st.lists(st.sampled_from(list(DISGUISES)), min_size=1, unique=True)):
        header, factor = data.draw(st.sampled_from(DISGUISES[channel]))
        columns = renamed(columns | {channel: truth[channel] * factor}, **{channel: header})
    blocks = pasted(tmp_path_factory.mktemp("fleet"), columns).blocks
    assert blocks["sog_kt"].count() == 48
    for channel in DISGUISES:
        if blocks[channel].count():
            assert blocks[channel].to_numpy() == pytest.approx(truth[channel], rel=1e-6), channel


def test_vessels_are_found_with_their_files_and_safe_lines(tmp_path):
    megawatts = renamed(voyage(), power_kw="Power") | {"Power": voyage()["power_kw"] / 1000}
    files = {f"Ægir_2020-0{month}.csv": as_csv(megawatts) for month in range(1, 6)}
    files["fleet.csv"] = as_csv(voyage() | {"Ship": ["B", 'C "2"'] * 90})
    files["list.csv"] = "a,b\n1,2\n"
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    (aegir, b, c), (problem,) = vessels_in([tmp_path / name for name in files])
    assert (aegir.vessel_id, len(aegir.files), aegir.named_by) == ("Ægir", 5, "file")
    assert tomllib.loads("\n".join(aegir.keys + aegir.columns)) == {
        "power_kw": {"name": "Power", "unit": "MW"}
    }
    assert (b.vessel_id, c.vessel_id, c.named_by) == ("B", 'C "2"', "column")
    assert b.draught_m == pytest.approx(9.0, abs=0.05)
    assert problem.startswith("list.csv: the log has no time")


def test_many_ships_get_a_line_each(tmp_path, capsys):
    path = tmp_path / "ais.csv"
    path.write_bytes(case("MANYSHIPS.csv"))
    assert main(["inspect", str(path)]) == 0
    text = capsys.readouterr().out
    assert all(str(999100000 + n) in text for n in range(40))
    assert text.count("\n") < 130
    path.write_text("mmsi,time,sog\n" + "".join(f"{n},2023-05-14 06:00,9\n" for n in range(300)))
    assert main(["inspect", str(path)]) == 0
    text = capsys.readouterr().out
    assert "and 250 more" in text
    assert text.count("\n") < 130


def test_a_channel_that_is_stored_as_others_shows_its_range(tmp_path):
    ranges = {
        c["header"]: (c["min"], c["max"])
        for c in inspected(tmp_path, case("NEGCOG.csv"))["columns"]
    }
    assert ranges["Draft"] == (9.1, 9.1)
    columns = without(voyage(2), "draught_fore_m", "draught_aft_m") | {
        "Draft": [8, 8],
        "Trim": [1, 2],
    }
    ranges = {c["header"]: (c["min"], c["max"]) for c in inspected(tmp_path, columns)["columns"]}
    assert ranges["Trim"] == (1, 2)
