import io
import tomllib
from pathlib import Path

import polars as pl
import pytest

from ingest.config import load_fleet
from ingest.logs import read_log
from pipelines.cli.main import main
from pipelines.starting.folder import Wishes, start_folder
from tests.pipelines.nightly.fleets import voyage

FLAGS = ["--lpp", "175", "--beam", "25.4", "--design-draught", "9.5", "--cb", "0.572"]


@pytest.fixture
def export(tmp_path):
    def write(name, seed=0, **columns):
        path = tmp_path / "exports" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        voyage(4, seed=seed).with_columns(**columns).write_csv(path)
        return str(path)

    return write


def owners(folder):
    """Whose each log in the folder is, as a run would find."""
    fleet = load_fleet(folder)
    names = [p.relative_to(folder).as_posix() for p in (folder / "telemetry").rglob("*.csv")]
    return {name: sorted(set(read_log(fleet, name).blocks["vessel_id"])) for name in names}


def test_logs_and_four_flags_leave_a_folder_that_loads(tmp_path, export):
    folder = tmp_path / "fleet"
    assert main(["init", str(folder), export("AURORA_2020-01.csv"), *FLAGS]) == 0
    assert owners(folder) == {"telemetry/AURORA/AURORA_2020-01.csv": ["AURORA"]}
    assert load_fleet(folder).classes["AURORA"].ship.beam_m == 25.4


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_a_second_call_adds_below_the_users_lines(tmp_path, export, line_end):
    folder, path = tmp_path / "fleet", tmp_path / "fleet/fleet.toml"
    main(["init", str(folder), export("AURORA_2020-01.csv"), *FLAGS])
    mine = (path.read_bytes() + "# målt på verft".encode()).replace(b"\n", line_end)
    path.write_bytes(mine)
    logs = export("aurora 2020-02.csv"), export("BOREAS_2020-01.csv"), export("AURORA_2020-01.csv")
    assert main(["init", str(folder), *logs, "--class", "AURORA"]) == 0
    assert path.read_bytes().startswith(mine)
    assert sorted(owners(folder).values()) == [["AURORA"], ["AURORA"], ["BOREAS"]]


def test_another_log_of_the_same_name_is_kept_beside_the_first(tmp_path, export):
    for seed in (0, 1, 1):
        flags = FLAGS if seed == 0 else []
        assert main(["init", str(tmp_path / "f"), export("AURORA.csv", seed), *flags]) == 0
    assert set(owners(tmp_path / "f")) == {f"telemetry/AURORA/AURORA{n}.csv" for n in ("", "_2")}


@pytest.mark.parametrize("name", ['M/V "Ægir" [2]', "../up", "NUL", "*"])
def test_any_name_stays_text_and_claims_its_log(tmp_path, export, name):
    assert main(["init", str(tmp_path / "f"), export("x1.csv"), "--vessel", name, *FLAGS]) == 0
    assert list(owners(tmp_path / "f").values()) == [[name]]


def test_the_vessels_of_one_file_become_sister_ships(tmp_path, export):
    ship = pl.when(pl.int_range(pl.len()) < 12).then(pl.lit("A1")).otherwise(pl.lit("B2"))
    assert main(["init", str(tmp_path / "f"), export("all.csv", vessel_id=ship), *FLAGS]) == 0
    assert owners(tmp_path / "f") == {"telemetry/all.csv": ["A1", "B2"]}


def test_particulars_can_follow_in_a_later_call(tmp_path, export, capsys):
    assert main(["init", str(tmp_path / "f"), export("AURORA.csv")]) == 0
    assert "Fill in" in capsys.readouterr().out
    assert main(["init", str(tmp_path / "f"), *FLAGS]) == 0
    assert load_fleet(tmp_path / "f").classes["AURORA"].ship.lpp_m == 175


def test_a_terminal_is_asked_until_the_answers_make_a_ship(tmp_path, export, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("long\n175\n25,4\n9.5\n57\n0.572\nA1\n"))
    start_folder(tmp_path / "f", [Path(export(f"{n}.csv")) for n in ("A1", "B2")], Wishes(ask=True))
    assert "block_coefficient must be" in capsys.readouterr().err
    document = tomllib.loads((tmp_path / "f/fleet.toml").read_text("utf-8"))
    assert list(document["classes"]["A1"].values()) == [175, 25.4, 9.5, 0.572]
    assert document["vessels"]["B2"]["class"] == "A1"


@pytest.mark.parametrize("more", [["--cb", "57"], ["--ship-type", "raft"], ["absent.csv"]])
def test_a_wrong_call_leaves_nothing(tmp_path, export, more):
    assert main(["init", str(tmp_path / "f"), export("AURORA.csv"), *more]) == 2
    assert not (tmp_path / "f").exists()


def test_a_file_that_is_no_log_is_named_and_the_rest_go_in(tmp_path, export, capsys):
    (tmp_path / "notes.csv").write_text("a,b\n1,2\n")
    logs = export("AURORA.csv"), str(tmp_path / "notes.csv")
    assert main(["init", str(tmp_path / "f"), *logs, *FLAGS]) == 3
    assert "notes.csv" in capsys.readouterr().err
    assert list(owners(tmp_path / "f").values()) == [["AURORA"]]
