import re
from pathlib import Path

import pytest

from pipelines.cli.main import main
from rawaves_core.transfer import METHOD_NAMES


def table_rows(markdown):
    """The cells of every Markdown table, by the first of each row."""
    lines = (line for line in markdown.splitlines() if line.startswith("| "))
    rows = ([cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines)
    return {row[0]: row[1:] for row in rows if not row[0].startswith("-")}


@pytest.fixture
def tank(tmp_path, monkeypatch):
    """Simulated results that lie 3 above and 4 below a flat curve, and one more in beam seas."""
    monkeypatch.chdir(tmp_path)
    Path("ships.csv").write_text(
        "name,lpp_m,beam_m,design_draught_m,block_coefficient\n<b>|A,200,30,10,0.65\n"
    )
    Path("tank.csv").write_text(
        "ship,froude,heading_deg,wave_length_ratio,caw\n"
        "<b>|A,0.2,180,1,8\n<b>|A,0.2,180,1.5,1\n<b>|A,0.1,90,1,2\n"
    )
    Path("flat.csv").write_text("wave_length_ratio,caw\n0.5,5\n2,5\n")


def test_scores_are_worked_out_on_the_points_that_a_method_covers(tank, capsys):
    assert main(["validate", "tank.csv", "--method", "flat.csv", "--method", "salvesen"]) == 0
    printed = capsys.readouterr().out
    assert table_rows(printed) == {
        "Method": [r"\<b\>\|A (3)"],
        "flat.csv": ["3.5 (+0.5) on 2"],
        "salvesen": ["–"],
    }
    assert "the ship needs offsets" in printed


def test_the_plot_has_the_points_and_needs_no_network(tank):
    call = [
        "validate",
        "tank.csv",
        "--method",
        "snnm",
        "--exclude",
        "<b>|A:0.1",
        "--plot",
        "a/p.html",
    ]
    assert main(call) == 0
    page = Path("a/p.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;|A, Fn 0.2, 180" in page
    assert "Fn 0.1, 90" not in page
    assert '"name":"measured"' in page
    assert "<script src=" not in page


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--method", "salvessen"], 2, 'Did you mean "salvesen"'),
        (["--exclude", "B"], 2, "matches no row"),
        (["--exclude", "<b>|A"], 2, "leaves no row"),
        (["--plot", "p.png"], 2, "must end in .html"),
        (["--hulls", "nowhere"], 1, "no such folder"),
        (["--ships", "flat.csv"], 1, "no column lpp_m"),
    ],
)
def test_a_wrong_call_says_what_to_do(tank, capsys, options, status, message):
    assert main(["validate", "tank.csv", "--method", "snnm", *options]) == status
    assert message in capsys.readouterr().err


def test_the_documented_tables_are_what_the_command_prints(shared_data, capsys):
    tank = shared_data / "tank"
    call = ["validate", tank / "added_resistance.csv", "--hulls", shared_data / "hulls"]
    call += ["--exclude", "Wigley-I:0.4", "--motions", tank / "motions.csv"]
    assert main([str(word) for word in call]) == 0
    printed = capsys.readouterr().out
    assert set(METHOD_NAMES) <= set(table_rows(printed))
    page = (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")
    for line in printed.splitlines():
        assert not line.startswith("|") or line in page
