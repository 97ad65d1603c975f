import pytest

from ingest.errors import InputError
from ingest.ship_files.offsets import read_offsets
from ingest.ship_files.tank import (
    read_tank_motions,
    read_tank_results,
    read_tank_ships,
    read_transfer_table,
)
from rawaves_core.hull import hydrostatics
from tests.rawaves_core.hull.cases import MERCHANT, box, caw, write_offsets

BOX = "x_m,z_m,y_m\n0,0,10\n0,10,10\n50,0,10\n50,10,10\n100,0,10\n100,10,10\n"
RESULTS = "ship,froude,heading_deg,wave_length_ratio,caw\n"
SHIPS = "name,lpp_m,beam_m,draught_fore_m,draught_aft_m,block_coefficient\n"


@pytest.fixture
def write(tmp_path):
    def file(text, encoding="utf-8"):
        (tmp_path / "table.csv").write_text(text, encoding)
        return tmp_path / "table.csv"

    return file


def test_offsets_from_a_european_spreadsheet(write):
    text = BOX.replace(",", ";").replace(";10\n", ";10,25\n").replace("x_m", "X (m)")
    assert hydrostatics(read_offsets(write(text, "utf-16")), 4).volume_m3 == 100 * 20.5 * 4


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_offsets, BOX.replace("50,0,10", "50,0,-10"), "row 4: y_m is -10.*one side"),
        (read_offsets, BOX.replace("50,0,10", "50,0,ten"), "row 4: y_m is 'ten'"),
        (read_offsets, BOX.replace("50,0,10", "50,,10"), "row 4: z_m has no value"),
        (read_offsets, BOX + "50.1,5,10\n", "row 8: the station at x_m = 50.1 has only one"),
        (
            read_offsets,
            BOX + "".join(f"50,{z},{y}\n" for y in (8, 9) for z in range(1, 7)),
            "row 19: .*Two stations may have the same x_m",
        ),
        (read_offsets, "x_m,z_m,y_m\n0,0,1\n0,1,1\n", "at least 3 stations"),
        (read_offsets, BOX.replace("y_m", "b"), "no column y_m"),
        (read_tank_results, RESULTS + "A,0.2,180,1,5\nA,14,180,1,5\n", "row 3: froude is 14"),
        (read_tank_results, RESULTS + "A,0.2,180,0,5\n", "row 2: wave_length_ratio is 0"),
        (read_tank_results, RESULTS + "A,0.2,180,1,52000\n", "row 2: caw .*not a force"),
        (read_tank_results, RESULTS + ",0.2,180,1,5\n", "row 2: ship has no value"),
        (read_tank_motions, RESULTS + "A,0.2,180,1,5\n", "no value under heave_ratio"),
        (read_transfer_table, RESULTS + "A,0.2,180,1,5\nB,0.2,180,2,5\n", "row 3: .*one ship"),
        (read_transfer_table, RESULTS + "A,0.2,180,1,5\nA,,180,2,5\n", "row 3: froude has no"),
        (read_transfer_table, RESULTS + "A,0.2,0,1,5\nA,0.2,0,2,5\n", "needs head seas"),
        (
            read_transfer_table,
            RESULTS + "A,0.2,180,1,5\nA,0.2,180,2,5\nA,0.21,180,3,1\n",
            "row 4: .*only one wave length",
        ),
        (read_transfer_table, "wave_length_ratio,caw,Fn\n1,5,0.1\n", "column fn but no froude"),
        (read_transfer_table, "wave_length_ratio,caw,heading\n1,5,0\n", "no heading_deg"),
        (read_tank_ships, SHIPS + "A,100,20,5,5,0.7\nA,100,20,4,4,0.7\n", "row 3 .*used twice"),
        (read_tank_ships, SHIPS + "A,100,20,5,,0.7\n", "row 2 .*draught_aft_m"),
        (read_tank_ships, SHIPS + "A,100,20,5,5,70\n", r"row 2 \(A\): block_coefficient"),
    ],
)
def test_a_malformed_file_gets_its_row_and_cause(write, reader, text, message):
    with pytest.raises(InputError, match=rf"table\.csv.*{message}"):
        reader(write(text))


def test_two_columns_make_a_head_seas_transfer_function(write):
    table = read_transfer_table(write("wave_length_ratio,caw,frequency\n1.5,3,1\n0.5,2,1\n1,8,1\n"))
    assert table.head_seas_only
    assert caw(MERCHANT, table, 0.2, 180, 1.25) == pytest.approx(5.5)


def test_results_fold_their_headings_and_need_a_known_ship(write):
    path = write(RESULTS + "Aurora,0.2,210,1,5\nAurora,0.2,-30,1,5\n")
    assert read_tank_results(path)["heading_deg"].to_list() == [150, 30]
    with pytest.raises(InputError, match=r"row 2: the ship Aurora .* Is AURORA meant"):
        read_tank_results(path, ["AURORA"])


def test_ships_find_their_hulls_and_keep_their_trim(write, tmp_path):
    write_offsets(tmp_path / "barge.csv", box())
    rows = (
        "Barge-ballast,100,20,3,4,0.95\nOther,100,20,5,5,0.7\nWigley-I,3,0.3,0.1875,0.1875,0.56\n"
    )
    ships = read_tank_ships(write(SHIPS + rows), tmp_path)
    barge = ships["Barge-ballast"]
    assert (barge.ship.offsets, barge.ship.design_draught_m, barge.draught_aft_m) == (box(), 3.5, 4)
    assert ships["Other"].ship.offsets is None
    volume_m3 = hydrostatics(ships["Wigley-I"].ship.offsets, 0.1875).volume_m3
    assert volume_m3 == pytest.approx(0.0946, rel=0.004)


@pytest.mark.parametrize(
    ("row", "message"),
    [("barge,5,1,0.2,0.2,0.9", "unit and scale"), ("barge,100,10,3,3,0.9", "20 m wide")],
)
def test_a_hull_of_another_size_is_refused(write, tmp_path, row, message):
    write_offsets(tmp_path / "barge.csv", box())
    with pytest.raises(InputError, match=f"row 2 .*{message}"):
        read_tank_ships(write(SHIPS + row), tmp_path)
