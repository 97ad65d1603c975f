import pickle
import re
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path

import pytest

from ingest.config import TEMPLATE, load_fleet, methods
from ingest.config.problems import keys_of
from ingest.config.schema import ClassTable, CurveTable, MethodTable
from ingest.errors import ConfigError
from rawaves_core.transfer import METHOD_NAMES, resolve_method

CLASS = """
[classes.feeder]
lpp_m = 175.0
beam_m = 25.4
design_draught_m = 9.5
block_coefficient = 0.572
"""
VESSEL = '[vessels.AURORA]\nclass = "feeder"\n'
CURVES = "draught_m,speed_kt,power_kw\n9.5,0,0\n9.5,14,4000\n9.5,18,8000\n6,14,3000\n6,18,6500\n"


def fleet_of(folder, top="", in_class="", in_vessel=""):
    text = f"{top}\n{CLASS}{in_class}\n{VESSEL}{in_vessel}\n"
    (folder / "fleet.toml").write_text(text, encoding="utf-8")
    return load_fleet(folder)


def feeder(folder, in_class, top=""):
    return fleet_of(folder, top, in_class).classes["feeder"]


def refusal(folder, text=None, **parts):
    with pytest.raises(ConfigError) as error:
        if text is None:
            fleet_of(folder, **parts)
        else:
            (folder / "fleet.toml").write_text(text, encoding="utf-8")
            load_fleet(folder)
    return str(error.value)


def test_a_full_example_loads(tmp_path):
    fleet = fleet_of(
        tmp_path,
        '[filters]\nmin_speed_kt = 6\n[telemetry]\ntime_zone = "+08:00"',
        "entrance_length_m = 73.7\npropellers = 1\nappendages = [{ area_m2 = 52 }]",
        'files = "telemetry/aurora-*.csv"\ndry_dockings = [2019-03-14, "2014-01-02"]\n'
        'cleanings = 2020-01-01T10:00:00\ncolumns.power_kw = { name = "ME_LOAD", unit = "MW" }',
    )
    vessel, kind = fleet.vessels["AURORA"], fleet.classes["feeder"]
    assert (vessel.class_id, vessel.files) == ("feeder", ("telemetry/aurora-*.csv",))
    assert vessel.dry_dockings == (date(2014, 1, 2), date(2019, 3, 14))
    assert vessel.cleanings == (date(2020, 1, 1),)
    assert (vessel.log.time_zone, vessel.log.columns["power_kw"].unit) == ("+08:00", "MW")
    assert (kind.transfer_function, kind.quadrature) == ("mittendorf", "converged")
    assert (kind.calm_water, kind.ship.entrance_length_m) == ("hollenbach", 73.7)
    assert fleet.filters.min_speed_kt == 6 and not fleet.simulated
    assert pickle.loads(pickle.dumps(fleet)) == fleet


def test_a_class_overrides_the_methods_and_prefers_its_own_curves(tmp_path):
    (tmp_path / "trials.csv").write_text(CURVES)
    top = '[method]\ncalm_water = "holtrop"\ntransfer_function = "snnm"'
    plain = feeder(tmp_path, 'transfer_function = "mittendorf"', top)
    assert (plain.calm_water, plain.transfer_function_name) == ("holtrop", "mittendorf")
    own = feeder(tmp_path, 'speed_power = "trials.csv"', top)
    assert (own.calm_water, own.transfer_function_name) == ("curves", "snnm")
    assert [curve.power_kw for curve in own.ship.speed_power_curves] == [(3000, 6500), (4000, 8000)]
    named = feeder(tmp_path, 'speed_power = "trials.csv"\ncalm_water = "hollenbach"', top)
    assert named.calm_water == "hollenbach"


def test_real_curves_side_by_side(tmp_path, shared_data):
    shutil.copy(shared_data / "telemetry/lab021_speed_power.csv", tmp_path / "real.csv")
    assert 'speed_column = "ballast_speed"' in refusal(
        tmp_path, in_class='speed_power = "real.csv"'
    )
    blocks = "".join(
        f'[[classes.feeder.speed_power]]\ndraught_m = {draught}\nfile = "real.csv"\n'
        f'speed_column = "{name}_SPEED"\npower_column = "{name}_POWER"\n'
        for name, draught in [("SCANTLING", 12), ("BALLAST", 7.287)]
    )
    light, deep = feeder(tmp_path, blocks).ship.speed_power_curves
    assert (light.draught_m, light.speed_kt[0], light.power_kw[0]) == (7.287, 8, 666.81)
    assert (len(deep.speed_kt), deep.power_kw[-1]) == (13, 17022.79)


def test_wind_tables_by_name_inline_and_from_a_file(tmp_path):
    (tmp_path / "wind.csv").write_text("angle_deg,cx\n0,-1\n90,-0.2\n180,1\n270,0\n360,-1\n")
    for value, beam_on in [
        ('"wind.csv"', 0.1),
        ("{ angle_deg = [180, 0, 90], drag_coefficient = [-1, 1, 0.3] }", 0.3),
    ]:
        table = feeder(tmp_path, f"wind_table = {value}").ship.wind_coefficients
        assert table.at([0, 90, 180]) == pytest.approx([1, beam_on, -1])
    named = feeder(tmp_path, 'wind_table = "car_carrier/average"').ship
    assert named.wind_coefficients.at(0) == 0.53


@pytest.mark.parametrize(
    ("name", "draught", "length", "block"),
    [("s175", 9.5, 175, 0.572), ("kcs", 10.8, 230, 0.651), ("kvlcc2", 20.8, 320, 0.81)],
)
def test_offsets_give_what_the_class_does_not_state(
    tmp_path, shared_data, name, draught, length, block
):
    shutil.copy(shared_data / f"hulls/{name}.csv", tmp_path / "hull.csv")
    text = f'[classes.feeder]\noffsets = "hull.csv"\ndesign_draught_m = {draught}\n'
    (tmp_path / "fleet.toml").write_text(f"{text}run_length_m = 50\n{VESSEL}")
    ship = load_fleet(tmp_path).classes["feeder"].ship
    assert (ship.lpp_m, ship.block_coefficient) == pytest.approx((length, block), rel=0.03)
    assert ship.run_length_m == 50 and ship.offsets is not None
    assert "estimated_entrance_length_m" not in dict(ship.assumptions)
    assert "this hull's" in refusal(tmp_path, f"{text}beam_m = 80\n{VESSEL}")


def test_a_measured_transfer_function_must_cover_all_headings(tmp_path):
    keys = 'transfer_function = "tank.csv"'
    rows = [f"{heading},{ratio},{ratio}" for heading in (180, 90, 0) for ratio in (0.5, 1, 2)]
    (tmp_path / "tank.csv").write_text("\n".join(["heading_deg,wave_length_ratio,caw", *rows]))
    measured = feeder(tmp_path, keys)
    assert measured.transfer_function_name == "tank.csv"
    assert not measured.transfer_function.head_seas_only
    (tmp_path / "tank.csv").write_text("wave_length_ratio,caw\n0.5,2\n1,8\n2,1\n")
    assert "head seas only" in refusal(tmp_path, in_class=keys)


def test_fingerprint_follows_keys_and_files_but_not_the_folder(tmp_path):
    here, there = tmp_path / "a", tmp_path / "b"
    for folder in (here, there):
        folder.mkdir()
        (folder / "trials.csv").write_text(CURVES)
    keys = 'speed_power = "trials.csv"\n'
    first = feeder(here, keys).fingerprint
    assert feeder(there, keys + "# moved").fingerprint == first
    assert feeder(here, keys + "mcr_kw = 9000").fingerprint != first
    assert feeder(here, keys, '[method]\nquadrature = "paper"').fingerprint != first
    (here / "trials.csv").write_text(CURVES.replace("4000", "4100"))
    assert feeder(here, keys).fingerprint != first


@pytest.mark.parametrize(
    ("where", "text", "expected"),
    [
        ("top", "[filter]", "filter: unknown key. Did you mean filters?"),
        ("top", "[filters]\nmin_speed = 4", "Did you mean min_speed_kt?"),
        ("top", "[filters]\nmin_speed_kt = true", "min_speed_kt: must be a number, but is true"),
        ("top", "[filters]\nmin_speed_kt = -1", "filters.min_speed_kt: must be greater"),
        ("top", 'quadrature = "paper"', "It belongs under [method]"),
        ("top", "method = 3", "method: must be a table"),
        ("top", '[method]\ntransfer_function = "mitendorf"', 'Did you mean "mittendorf"?'),
        ("top", '[method]\ntransfer_function = "martic"', "head seas only"),
        ("top", '[method]\ntransfer_function = "salvesen"', "gives no offsets"),
        ("top", '[method]\ncalm_water = "curves"', "gives no speed_power"),
        (
            "top",
            '[method]\ntransfer_function = "a.json"',
            'transfer_function: cannot read "a.json"',
        ),
        ("in_class", "design_draft_m = 9", "Did you mean design_draught_m?"),
        ("in_class", "loa_m = 188", "Length overall is not used"),
        ("in_class", "mcr_kw = nan", "feeder.mcr_kw: must be a finite number"),
        ("in_class", "mcr_kw = -inf", "feeder.mcr_kw: must be a finite number"),
        ("in_class", "mcr_kw = 1" + "0" * 400, "feeder.mcr_kw: must be"),
        ("in_class", "propellers = true", "feeder.propellers: must be a number"),
        ("in_class", 'mcr_kw = "9 MW"', 'mcr_kw: must be a number, but is "9 MW"'),
        ("in_class", "propulsive_efficiency = 70", "propulsive_efficiency: must be above 0 and"),
        ("in_class", "entrance_length_m = 120\nrun_length_m = 90", "run_length_m: must be at most"),
        ("in_class", 'ship_type = "Bulk carrier"', 'Did you mean "bulk_carrier"?'),
        ("in_class", "appendages = [{ area = 5 }]", "[1].area: unknown key. Did you mean area_m2?"),
        ("in_class", 'offsets = "lines.csv"', 'offsets: cannot read "lines.csv"'),
        ("in_class", "wind_table = { angle_deg = [0, 180], cx = [1, -1] }", "head wind must"),
        ("in_class", "wind_table = { angle_deg = [0, 90], cx = [-1, 0] }", "to 180"),
        ("in_class", "wind_table = 3", "wind_table: must be one of"),
        ("in_class", "speed_power = [{ draught_m = 9 }]", "either speed_kt and power_kw, or file"),
        (
            "in_class",
            "speed_power = [{ draught_m = 9, speed_kt = [14, 18], power_kw = [4, 8] }]",
            "powers in kW",
        ),
        (
            "in_class",
            "speed_power = [{ draught_m = 9, speed_kt = [14, 18], power_kw = [8e3, 4e3] }]",
            "power_kw must rise",
        ),
        ("in_vessel", "dry_dockings = [2019]", "dry_dockings: must hold dates"),
        ("in_vessel", 'cleanings = ["2019-02-30"]', "cleanings[1]: must be a date"),
        ("in_vessel", 'files = "../*.csv"', "inside the fleet folder"),
        ("in_vessel", 'columns.rpm = { nam = "N" }', "rpm.nam: unknown key. Did you mean name?"),
        ("in_vessel", "lpp_m = 170", "It belongs under [classes.NAME]"),
        ("in_vessel", '[vessels.B]\nclass = "feder"', 'no class "feder". Did you mean feeder?'),
        ("in_vessel", '[vessels.B]\nclass = "feeder"\naliases = ["AURORA"]', "already names"),
        ("in_vessel", "[vessels.B]", "vessels.B.class: is missing"),
    ],
)
def test_what_is_wrong_is_named(tmp_path, where, text, expected):
    assert expected in refusal(tmp_path, **{where: text})


def test_all_problems_come_at_once(tmp_path):
    text = (
        "[filters]\nrudder = 3\n[classes.a]\nlpp = 175\nbeam_m = -25\ndesign_draught_m = 'deep'\n"
        "block_coefficient = 57\n[vessels.X]\nclass = 'b'\n"
    )
    keys = re.findall(r"\n  - (\S+):", refusal(tmp_path, text))
    assert sorted(key.split(".")[-1] for key in keys) == [
        "beam_m", "block_coefficient", "class", "design_draught_m", "lpp", "lpp_m", "rudder",
    ]  # fmt: skip


def test_a_syntax_error_shows_its_line(tmp_path):
    message = refusal(tmp_path, "[classes.a]\n\nbeam_m = 25,4\n")
    assert "line 3" in message and "beam_m = 25,4" in message and "decimal point" in message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_files_from_notepad_and_names_of_any_text(tmp_path, encoding):
    text = CLASS.replace("feeder", '"Ægir <1>"') + '[vessels."Ø.1/\'"]\nclass = "Ægir <1>"\n'
    (tmp_path / "fleet.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_fleet(tmp_path).vessels["Ø.1/'"].class_id == "Ægir <1>"


def test_a_folder_without_a_fleet_says_what_to_do(tmp_path):
    with pytest.raises(ConfigError, match="rawaves init"):
        load_fleet(tmp_path)
    assert "[vessels.AURORA]" in refusal(tmp_path, TEMPLATE)


def test_every_line_of_the_template_works_once_uncommented(tmp_path):
    (tmp_path / "feeder-trials.csv").write_text(CURVES)
    (tmp_path / "fleet.toml").write_text(re.sub(r"(?m)^# (\[|\w+ = )", r"\1", TEMPLATE))
    assert load_fleet(tmp_path).vessels["AURORA"].cleanings == (date(2020, 6, 2),)


@pytest.mark.parametrize("name", METHOD_NAMES)
def test_refusal_by_name_agrees_with_the_method(name):
    assert (name in methods.HEAD_SEAS_ONLY) == resolve_method(name).head_seas_only


def test_every_key_is_documented():
    manual = (Path(__file__).parents[3] / "docs/reference/configuration.md").read_text("utf-8")
    keys = [key for model in (MethodTable, ClassTable, CurveTable) for key in keys_of(model)]
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_reading_a_configuration_leaves_the_heavy_libraries_alone(tmp_path):
    fleet_of(tmp_path)
    code = (
        "import sys, ingest.config; ingest.config.load_fleet(sys.argv[1]);"
        "print(*{'numba', 'scipy', 'xarray'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path]).strip() == b""
