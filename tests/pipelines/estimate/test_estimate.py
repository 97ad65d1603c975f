import json
import shlex

import pytest

from ingest.ship_files.models import save_model
from pipelines.cli.main import main
from rawaves_core.fit.printed import PRINTED

KCS = (
    "--lpp 230 --beam 32.2 --design-draught 10.8 --cb 0.651 "
    "--set entrance_length_m=73.6 --set run_length_m=34.8"
)
FLEET = """
[classes.feeder]
lpp_m = 175.0
beam_m = 25.4
design_draught_m = 9.5
block_coefficient = 0.572
entrance_length_m = 73.7
run_length_m = 59.7
quadrature = "paper"

[vessels.AURORA]
class = "feeder"
"""


@pytest.fixture
def estimate(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RAWAVES_CACHE_DIR", str(tmp_path))
    (tmp_path / "fleet.toml").write_text(FLEET)

    def run(flags, status=0):
        assert main(["estimate", *shlex.split(flags)]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in flags else out

    return run


def test_a_ship_by_flags_gives_the_check_values(estimate):
    result = estimate(f"{KCS} --speed 13 --hs 3 --tp 8 --json")
    assert result["r_aw_sc_n"] == pytest.approx(158_778, rel=0.01)
    assert result["r_aw_lc_n"] == pytest.approx(106_794, rel=0.01)
    assert result["r_aw_stawave1_n"] == pytest.approx(120_571, rel=1e-4)  # ρ g 3² B √(B/73.6) / 16
    assert result["r_aw_lower_n"] < result["r_aw_sc_n"] < result["r_aw_upper_n"]
    assert result["r_wind_n"] == 0
    assert result["sea_margin"] == pytest.approx(result["r_aw_sc_n"] / result["r_calm_n"])
    codes = [assumption["code"] for assumption in result["assumptions"]]
    assert "estimated_gyradius_ratio" in codes and "estimated_run_length_m" not in codes


def test_a_class_brings_its_own_methods(estimate):
    swell = "--swell-hs 1.5 --swell-tp 12 --swell-heading 60"
    result = estimate(f"--class feeder --speed 19 --hs 2 --tp 7 --heading 150 {swell} --json")
    assert result["r_aw_sc_n"] == pytest.approx(80_660.7, rel=0.001)
    assert result["hs_m"] == 2.5
    assert result["wave_heading_deg"] == pytest.approx(120.64, abs=0.01)  # 150 − atan(1.5²/2²)
    assert result["r_aw_stawave1_n"] is None


def test_the_wind_comes_with_the_waves_unless_told_otherwise(estimate):
    flags = f"{KCS} --speed 13 --hs 1 --tp 5 --heading 0 --wind-speed 15 --json"
    assert estimate(flags)["r_wind_n"] < 0 < estimate(f"{flags} --wind-dir 0")["r_wind_n"]


def test_the_text_shows_the_forces_and_what_is_out_of_range(estimate):
    text = estimate(f"{KCS} --speed 13 --hs 6 --tp 6 --draught 5")
    for words in ("Calm water", "Sea margin", "B/T is 6.44", "STAwave-1 holds only", "steeper"):
        assert words in text


def test_compare_lists_and_plots_what_applies_and_says_why_the_rest_does_not(estimate, tmp_path):
    result = estimate(f"{KCS} --speed 16 --hs 3 --tp 9 --compare --plot out/page.html --json")
    compared = [row["method"] for row in result["comparison"]]
    assert compared[:4] == ["mittendorf", "snnm", "stawave2", "martic"] and len(compared) == 6
    assert "offsets" in result["not_compared"]["salvesen"]
    page = (tmp_path / "out/page.html").read_text(encoding="utf-8")
    assert all(f'"name":"{name}"' in page for name in compared[:4])
    assert "<script src" not in page

    abeam = estimate(f"{KCS} --speed 16 --hs 3 --tp 9 --heading 90 --compare --json")
    assert {"martic", "stawave2"} <= set(abeam["not_compared"])


def test_a_measured_table_serves_as_the_method_and_its_name_stays_text(estimate, tmp_path):
    (tmp_path / "<b>tank.csv").write_text("wave_length_ratio,caw\n0.1,2\n9,2\n")
    flags = "--speed 13 --hs 2 --tp 9 --spectrum issc --method '<b>tank.csv' --plot p.html --json"
    result = estimate(f"{KCS} {flags}")
    assert result["r_aw_sc_n"] is None
    assert result["r_aw_lc_n"] == pytest.approx(1025.9 * 9.81 * 32.2**2 / 230, rel=1e-3)
    assert "<b>tank" not in (tmp_path / "p.html").read_text(encoding="utf-8")


def test_a_refitted_metamodel_joins_the_comparison(estimate, tmp_path):
    save_model(tmp_path / "mine.json", {"linear": PRINTED["delgado_linear"]}, {})
    result = estimate(f"{KCS} --speed 18 --hs 3 --tp 9 --metamodel mine.json --json")
    forces_n = {row["method"]: row["r_aw_sc_n"] for row in result["comparison"]}
    assert forces_n["mine linear"] == pytest.approx(forces_n["delgado_linear"])


def test_a_ship_from_offsets(estimate, shared_data):
    hull = shlex.quote(str(shared_data / "hulls" / "s175.csv"))
    flags = "--design-draught 9.5 --speed 16 --hs 3 --tp 9 --method faltinsen --json"
    result = estimate(f"--offsets {hull} {flags}")
    assert result["ship"]["block_coefficient"] == pytest.approx(0.572, rel=0.02)
    assert result["r_aw_lc_n"] > 0


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--lpp 230 --speed 13 --hs 3 --tp 8", "--beam, --design-draught, --cb"),
        (f"{KCS} --speed 13", "Give a sea state"),
        (f"{KCS} --speed 13 --hs 250 --tp 8", "in metres"),
        (f"{KCS} --speed 13 --swell-hs 2", "--swell-tp"),
        (f"{KCS} --speed 13 --hs 3 --tp 8 --cb 65", "block_coefficient"),
        (f"{KCS} --speed 13 --hs 3 --tp 8 --method snm", 'Did you mean "snnm"'),
        (f"{KCS} --speed 13 --hs 3 --tp 8 --method salvesen", "offsets"),
        (f"{KCS} --speed 13 --hs 3 --tp 8 --set frontal_area=9", "frontal_area_m2"),
        (f"{KCS} --speed 13 --hs 3 --tp 8 --draught-fore 2", "trim"),
        (f"{KCS} --speed 13 --hs 3 --tp 8 --plot page.png", ".html"),
        ("--class feder --speed 13 --hs 3 --tp 8", 'Did you mean "feeder"'),
    ],
)
def test_a_wrong_call_exits_with_2_and_says_what_to_change(estimate, flags, words):
    assert words in estimate(flags, status=2)
