import json

import numpy as np
import polars as pl
import pytest

from ingest.config import load_fleet
from ingest.errors import ConfigError
from ingest.ship_files.models import load_metamodels, load_transfer_function
from pipelines.cli.main import main
from rawaves_core import WaveSystem, added_resistance
from rawaves_core.fit.scores import rms_error
from rawaves_core.hull import merchant_hull
from rawaves_core.transfer import band
from tests.rawaves_core.fit.simulated import KNOWN, SLENDER, TANKER, tank, write_tank

DATA = tank(SLENDER, 40, 0, headings=(180, 180, 150, 60))
FLEET = """
[classes.feeder]
lpp_m = 140
beam_m = 22
design_draught_m = 8
block_coefficient = 0.62
transfer_function = "{}"

[vessels.AURORA]
class = "feeder"
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_tank(tmp_path, DATA)
    return tmp_path


@pytest.fixture
def fit(folder, capsys):
    def call(line, status=0):
        assert main(["fit", *line.split()]) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return call


def rows(printed):
    lines = [line.strip("|").split("|") for line in printed.splitlines() if line.startswith("|")]
    return {name.strip(): [cell.strip() for cell in cells] for name, *cells in lines}


def test_a_fitted_formula_is_scored_on_a_held_out_ship_and_serves_a_fleet(folder, fit):
    table = rows(fit("formula tank.csv --hold-out liner --generations 80 -o ours.json"))
    assert list(json.loads((folder / "ours.json").read_text())["notes"]["points"]) == [
        "feeder",
        "panamax",
    ]
    (folder / "fleet.toml").write_text(FLEET.format("ours.json"))
    method, liner = load_fleet(folder).classes["feeder"].transfer_function, DATA[2]
    errors = [rms_error(liner.caw, liner.predicted_by(m)) for m in ("snnm", "mittendorf", method)]
    assert list(map(float, table["liner"][1:4])) == pytest.approx(errors, abs=0.01)
    assert errors[2] < errors[0] / 2

    low, mean, high, true = (
        added_resistance(SLENDER["feeder"], 7.5, WaveSystem(3, 9, 180), curve)
        for curve in (band(method)[0], method, band(method)[1], KNOWN)
    )
    assert low < mean < high
    assert mean == pytest.approx(true, rel=0.15)


def test_folds_leave_out_each_ship_and_say_which_cannot_be_tested(folder, fit):
    write_tank(folder, DATA + tank({"tanker": TANKER}, 12, 0))
    printed = fit("formula tank.csv --generations 3 --loss huber")
    assert {"feeder", "panamax", "liner"} <= set(rows(printed))
    assert rows(printed)["all"][0] == "120"
    assert "Not tested on tanker" in printed


def test_the_order_of_the_rows_does_not_change_the_file(folder, fit):
    fit("formula tank.csv --generations 4 --folds 0 -o a.json")
    header, *lines = (folder / "tank.csv").read_text().splitlines()
    (folder / "tank.csv").write_text("\n".join([header, *reversed(lines)]))
    fit("formula tank.csv --generations 4 --folds 0 -o b.json")
    assert (folder / "a.json").read_bytes() == (folder / "b.json").read_bytes()


def test_a_network_takes_the_head_sea_rows_and_is_refused_by_a_fleet(folder, fit):
    printed = fit("network tank.csv --iterations 20")
    head = sum((each.heading_deg == 180).sum() for each in DATA)
    assert f"less {120 - head} rows" in printed
    assert rows(printed)["of ships left out"][0] == str(head)
    (folder / "fleet.toml").write_text(FLEET.format("network.json"))
    with pytest.raises(ConfigError, match="head seas only"):
        load_fleet(folder)


def test_a_network_learns_salvesen_from_a_users_offsets(folder, fit):
    hull = merchant_hull(150, 23, 8, 0.62)
    pl.DataFrame({"x_m": hull.x_m, "z_m": hull.z_m, "y_m": hull.y_m}).write_csv("hull.csv")
    printed = fit("network --offsets hull.csv 8 --variants 2 --folds 0 --iterations 100")
    assert "computed by salvesen for 2 hulls" in printed
    assert float(rows(printed)["held out at random"][1]) < 0.2
    assert load_transfer_function("network.json").head_seas_only


def test_a_metamodel_is_scored_beside_the_thesis(folder, fit):
    table = rows(fit("metamodel --method snnm --froude 0.2 0.25 --terms 5 --database d.csv"))
    assert table["Model"] == ["Database", "S175 1.1 × 0.9 × 0.8", "KCS 0.9 × 1.1 × 0.8"]
    assert table["linear"][0].endswith("(0.487)")
    assert [cell.split()[1] for cell in table["polynomial"]] == ["(0.801)", "(0.75)", "(0.70)"]

    database = pl.read_csv("d.csv")
    design = database.select("l_b", "e1", "fn", "omega", "steepness", "chi", one=1).to_numpy()
    response = database["response"].to_numpy()
    fitted = design @ np.linalg.lstsq(design, response)[0]
    expected = np.corrcoef(fitted, response)[0, 1] ** 2
    assert float(table["linear"][0].split()[0]) == pytest.approx(expected, abs=0.001)
    assert list(load_metamodels("metamodel.json")) == ["linear", "polynomial", "stepwise", "tree"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("formula none.csv", 1, "none.csv: there is no such file"),
        ("formula tank.csv -o fit.pkl", 2, "must end in .json"),
        ("formula tank.csv -o none/fit.json", 2, "there is no folder"),
        ("formula tank.csv -o mine.json", 2, "is not an earlier fit"),
        ("formula tank.csv --hold-out linr", 2, 'Did you mean "liner"'),
        ("formula tank.csv --only liner --hold-out liner", 2, "leaves no ship"),
        ("formula bad.csv", 1, "bad.csv, row 3: caw is 'high'"),
        ("formula few.csv", 1, "few.csv: a fit needs 10 points"),
        ("network few.csv", 1, "few.csv: a network needs 20 points"),
        ("network tank.csv --froude 0.2", 2, "are for computed data"),
        ("metamodel --offsets hull.csv deep", 2, "the draught in metres"),
        ("metamodel --method martic", 2, "head seas only"),
        ("metamodel --ships models.csv", 2, "at full scale, too large for model"),
        ("metamodel --froude 18", 2, "--froude must be"),
        ("metamodel --database tank.csv", 2, "not an earlier database"),
    ],
)
def test_a_wrong_call_says_why_and_changes_no_file(folder, fit, line, status, message):
    header = "ship,froude,heading_deg,wave_length_ratio,caw\nliner,0.2,180,1,8\n"
    (folder / "few.csv").write_text(header)
    (folder / "bad.csv").write_text(header + "liner,0.2,180,1.1,high\n")
    (folder / "models.csv").write_text(
        "name,lpp_m,beam_m,design_draught_m,block_coefficient\nmodel,3,0.45,0.16,0.6"
    )
    (folder / "mine.json").write_text("{}")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert message in fit(line, status)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize("line", ["formula tank.csv", "metamodel"])
def test_without_the_extra_it_says_how_to_install_it(fit, monkeypatch, line):
    monkeypatch.setattr("pipelines.cli.methods.fit.find_spec", lambda name: None)
    assert 'pip install ".[fit]"' in fit(line, 2)
