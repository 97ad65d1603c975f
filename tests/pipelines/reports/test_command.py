"""`rawaves report`."""

import pytest

from pipelines.cli.main import main
from pipelines.warehouse.connections import reading
from tests.pipelines.reports.pages import table, text
from tests.pipelines.reports.warehouses import warehouse


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fleet")
    fleet = {"feeder": ["AURORA"], "owner's": ["BOREAS"]}
    warehouse(fleet, days=15, path=folder / "rawaves.duckdb").close()
    assert main(["report", str(folder)]) == 0
    return folder


def test_a_narrowed_report_counts_whole_days_and_leaves_the_nightly_pages(folder, capsys):
    nightly = {path: path.read_bytes() for path in (folder / "reports").rglob("*.html")}
    call = [
        "report",
        str(folder),
        "--from",
        "2020-01-25",
        "--to",
        "2020-02-01",
        "--class",
        "feeder",
    ]
    assert main(call) == 0
    index = folder / "reports/extracts/feeder_from-2020-01-25_to-2020-02-01/index.html"
    assert capsys.readouterr().out == f"{index}\n"
    with reading(folder) as con:
        [(kept, median)] = con.execute(
            """SELECT count(*), median(100 * sea_margin_theory) FROM residuals
            WHERE class_id = 'feeder' AND time_utc >= '2020-01-25' AND time_utc < '2020-02-02'"""
        ).fetchall()
    assert f"{kept:,} of {8 * 144:,} samples Sea margin, median {median:.1f} %" in text(index)
    assert list(table(index, "Sea margin by class")) == ["feeder"]
    assert "BOREAS" not in index.read_text("utf-8")
    assert {path: path.read_bytes() for path in nightly} == nightly


def test_a_period_without_samples_says_so(folder, tmp_path):
    call = ["--from", "2031-01-01", "--class", "owner's", "--output", str(tmp_path)]
    assert main(["report", str(folder), *call]) == 0
    assert "There are no samples in this period." in text(tmp_path / "vessels/BOREAS.html")


def test_single_files_are_written_for_every_class_unless_one_is_named(folder, capsys):
    assert main(["report", str(folder), "--single-file"]) == 0
    written = capsys.readouterr().out.splitlines()
    assert len(written) == 2
    assert written[0] == str(folder / "reports/extracts/feeder.html")


@pytest.mark.parametrize(
    ("call", "says"),
    [
        (["--class", "feder"], "Did you mean feeder?"),
        (["--from", "2020-02-01", "--to", "2020-01-01"], "is after --to"),
        (["--single-file", "--output", "both.html"], "one --class"),
    ],
)
def test_a_wrong_call_is_refused(folder, capsys, call, says):
    assert main(["report", str(folder), *call]) == 2
    assert says in capsys.readouterr().err


def test_a_target_that_cannot_be_written_is_named(folder, capsys):
    assert main(["report", str(folder), "--output", str(folder / "rawaves.duckdb")]) == 1
    assert "Cannot write the reports to" in capsys.readouterr().err
