"""Whose rows are whose."""

import tomllib

import pytest

from ingest.logs.findings import toml_key
from tests.ingest.logs.fleets import read, refusal, renamed, voyage

SISTER = '[vessels.AURORA_II]\nclass = "c"\n'


def owners(log):
    return dict(log.blocks.group_by("vessel_id").len().rows())


@pytest.mark.parametrize(
    ("name", "owner"),
    [
        ("AURORA_2020-05.csv", "AURORA"),
        ("AURORA_II_2020-05.csv", "AURORA_II"),
        ("aurora-ii.csv", "AURORA_II"),
        ("AURORA.x", "AURORA"),
        ("MV Aurora May.csv", "AURORA"),
        ("AURORA20200501.csv", "AURORA"),
        ("2020/AURORA_II/may.csv", "AURORA_II"),
        ("old/deep/x1.csv", "AURORA"),
        ("AURORA_II/x1.dat", "AURORA"),
    ],
)
def test_by_pattern_folder_or_name(tmp_path, name, owner):
    vessel = 'files = ["telemetry/old/**/*.csv", "*/x?.dat"]'
    assert owners(read(tmp_path, voyage(10), name, vessel=vessel, more=SISTER)) == {owner: 1}


@pytest.mark.parametrize("name", ["AURORA_II_2020.csv", "AURORAS.csv", "AURORA2/a.csv", "[a].csv"])
def test_a_file_of_no_vessel_is_refused_with_a_pattern_that_claims_it(tmp_path, name):
    message = refusal(tmp_path, voyage(10), name)
    assert "10 rows belong to no vessel" in message
    assert owners(read(tmp_path, voyage(10), name, vessel=message.splitlines()[-1])) == {
        "AURORA": 1
    }


def test_a_path_that_names_two_vessels_is_refused(tmp_path):
    assert "names both" in refusal(tmp_path, voyage(10), "AURORA/AURORA_II.csv", more=SISTER)


def test_the_vessel_column_comes_first_and_strangers_are_counted(tmp_path):
    columns = voyage(40) | {"Vessel Name": ["Aurora II"] * 20 + ["BOREAS"] * 7 + [""] * 13}
    log = read(tmp_path, columns, more=SISTER)
    assert owners(log) == {"AURORA_II": 2, "AURORA": 2}
    assert (log.rows_read, log.rows_skipped) == (40, 7)
    assert '"BOREAS" (7 rows)' in log.message
    assert "BOREAS" in refusal(tmp_path, voyage(10) | {"ship": ["BOREAS"] * 10})


def test_each_vessel_of_a_file_has_its_own_options(tmp_path):
    columns = renamed(voyage(2, 600), wind_rel_speed_ms="W1") | {"ship": ["AURORA", "AURORA_II"]}
    more = SISTER + 'columns.wind_rel_speed_ms = { name = "W1", unit = "km/h" }'
    log = read(tmp_path, columns | {"W1": [36, 36]}, "all.csv", more=more)
    assert log.blocks["wind_rel_speed_ms"].to_list() == [None, pytest.approx(10)]


def test_an_imo_number_is_an_alias_or_leaves_it_to_the_path(tmp_path):
    columns = voyage(10) | {"IMO": [9613886] * 10}
    assert owners(read(tmp_path, columns)) == {"AURORA": 1}
    assert owners(read(tmp_path, columns, "x.csv", vessel="aliases = [9613886]")) == {"AURORA": 1}


@pytest.mark.parametrize("name", ['M/V "Ægir" 2.0', "海\\洋", "a]b\x7f"])
def test_advice_is_valid_toml_for_any_names(tmp_path, name):
    header = 'Power "main" \\'
    columns = renamed(voyage(), power_kw=header) | {"vessel": [name] * 180}
    columns[header] = columns[header] / 1000
    message = refusal(tmp_path, columns, more=f'[vessels.{toml_key(name)}]\nclass = "c"')
    table = message[message.index("[vessels.") : message.index(" in fleet.toml:")]
    parsed = tomllib.loads(table + message.partition("fleet.toml:")[2])
    assert parsed["vessels"][name]["columns"]["power_kw"] == {"name": header, "unit": "MW"}
