"""`rawaves inspect`, `rawaves init`, and the options that they write."""

import json
import tomllib

import pytest
from pydantic import ValidationError

from ingest.config import TEMPLATE, load_fleet
from ingest.config.log_options import LogOptions
from ingest.logs import read_log
from pipelines.cli.main import main
from tests.ingest.logs.fleets import CLASS, as_csv, make_fleet, renamed, voyage


def write(path, columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(as_csv(columns), encoding="utf-8")
    return str(path)


def in_megawatts():
    columns = renamed(voyage(), power_kw="Power")
    return columns | {"Power": columns["Power"] / 1000, "Oil": [1] * 180}


def test_inspect_gives_a_block_that_makes_the_file_readable(tmp_path, capsys):
    path = write(tmp_path / "telemetry/Ægir II/may.csv", in_megawatts())
    assert main(["inspect", path]) == 0
    text = capsys.readouterr().out
    for shown in ("2020-03-14T22:00:00Z to", "step 60 s", "latitude 54.55 to", "- Oil", "refuses"):
        assert shown in text
    assert [file.name for file in tmp_path.rglob("*") if file.is_file()] == ["may.csv"]
    block = text.partition("For fleet.toml:")[2].replace("CLASS", "c")
    (tmp_path / "fleet.toml").write_text(CLASS + block, encoding="utf-8")
    log = read_log(load_fleet(tmp_path), "telemetry/Ægir II/may.csv")
    assert log.blocks["power_kw"].mean() == pytest.approx(voyage()["power_kw"].mean())


def test_inspect_applies_the_fleet_around_the_file(tmp_path, capsys):
    make_fleet(tmp_path, vessel='columns.power_kw = { unit = "MW" }')
    main(["inspect", write(tmp_path / "telemetry/AURORA.csv", in_megawatts()), "--json"])
    report = json.loads(capsys.readouterr().out)
    assert report["usable"]
    assert report["logs"][0]["in_fleet"]


def test_inspect_finds_one_frozen_sensor_and_a_box_across_the_date_line(tmp_path, capsys):
    columns = voyage(lon=179.8)
    columns["power_kw"][60:121] = 7500
    main(["inspect", write(tmp_path / "a.csv", columns), "--json"])
    (log,) = json.loads(capsys.readouterr().out)["logs"]
    assert [(each["what"], each["hours"]) for each in log["frozen"]] == [("power_kw", 1.0)]
    assert log["area"]["west"] == 179.8
    assert log["area"]["east"] < -179


def test_inspect_of_what_is_no_log(tmp_path, capsys):
    assert main(["inspect", str(tmp_path / "absent.csv")]) == 2
    assert main(["inspect", write(tmp_path / "a.csv", {"a": [1], "b": [2]})]) == 3
    assert "has no time" in capsys.readouterr().out
    (tmp_path / "a.csv").write_text("")
    assert main(["inspect", str(tmp_path / "a.csv"), "--json"]) == 3
    assert "is empty" in json.loads(capsys.readouterr().out)["problems"][0]


def test_init_starts_a_folder_and_never_overwrites(tmp_path):
    folder = tmp_path / "new/fleet"
    assert main(["init", str(folder)]) == 0
    assert {path.name for path in folder.iterdir()} == {"fleet.toml", "telemetry", "metocean"}
    assert (folder / "fleet.toml").read_text(encoding="utf-8") == TEMPLATE
    (folder / "fleet.toml").write_text("mine")
    assert main(["init", str(folder)]) == 2
    assert (folder / "fleet.toml").read_text() == "mine"


def test_init_drafts_vessels_that_need_only_their_particulars(tmp_path, capsys):
    names = ["AURORA_2020-03.csv", "AURORA_II_2020-03.csv", "2020/Nord Star/03.csv", "2020-03.csv"]
    for name in names:
        write(tmp_path / "telemetry" / name, voyage(10))
    write(tmp_path / "telemetry/all.csv", voyage(2) | {"ship": ['M/V "X"', "Aurora"]})
    (tmp_path / "telemetry/broken.csv").write_text("")
    assert main(["init", str(tmp_path)]) == 0
    assert "broken.csv" in capsys.readouterr().err
    path = tmp_path / "fleet.toml"
    text = path.read_text(encoding="utf-8")
    assert set(tomllib.loads(text)["vessels"]) == {
        "AURORA",
        "AURORA_II",
        "Nord Star",
        'M/V "X"',
        "NAME",
    }
    for key, value in tomllib.loads(CLASS)["classes"]["c"].items():
        text = text.replace(f"# {key} =\n", f"{key} = {value}\n")
    path.write_text(text, encoding="utf-8")
    fleet = load_fleet(tmp_path)
    owners = [read_log(fleet, f"telemetry/{name}").blocks["vessel_id"][0] for name in names]
    assert owners == ["AURORA", "AURORA_II", "Nord Star", "NAME"]


@pytest.mark.parametrize(
    ("keys", "hint"),
    [
        ({"columns": {"power": "P"}}, 'did you mean "power_kw"'),
        ({"columns": {"power_kw": {"unit": "kt"}}}, "use one of kW, MW"),
        ({"columns": {"sog_kt": ["a", "b"]}}, "takes one name"),
        ({"time_zone": "Europe/Olso"}, 'did you mean "Europe/Oslo"'),
        ({"encoding": "rot13"}, "not a text encoding"),
    ],
)
def test_wrong_options_are_named(keys, hint):
    with pytest.raises(ValidationError, match=hint):
        LogOptions(**keys)
