"""Comments, forms that are not read, and workbooks with a far-off cell."""

import io

import openpyxl
import pytest

from ingest.errors import EmptyLogError
from tests.ingest.logs.fleets import (
    as_csv,
    case,
    read,
    refusal,
    voyage,
)
from tests.ingest.logs.tables.test_files import zipped


def test_geocsv_comments_give_the_units(tmp_path):
    log = read(tmp_path, case("R2R.geoCSV"))
    assert (log.blocks.height, log.rows_skipped) == (9, 0)
    assert log.blocks["sog_kt"].to_numpy() == pytest.approx(14, abs=0.1)


def test_comments_anywhere_cost_no_row(tmp_path):
    header, *rows = as_csv(voyage(20)).splitlines()
    lines = [f"# columns: {header}", header, *rows[:9], "# restart, time, lat, lon, sog", *rows[9:]]
    log = read(tmp_path, "\n".join(lines) + "\n")
    assert (log.blocks.height, log.rows_skipped) == (2, 0)
    assert read(tmp_path, "# " + as_csv(voyage(20))).blocks.height == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (case("ISO19848.json"), "JSON"),
        ('{"time": "2020-03-01T00:00", "sog": 14}\n' * 9, "JSON"),
        ("[" + '{"time": 1, "sog": 14},' * 9000 + "]", "JSON"),
        ('<?xml version="1.0"?>\n<Package>\n</Package>\n', "XML"),
        ("<html><body><table><tr><td>time</td>", "HTML"),
        (case("NMEA.log"), "raw NMEA sentences"),
        ("2020-03-01 00:00:01 !AIVDM,1,1,,A,13u?etPv2;0n,0*24\n" * 9, "raw NMEA sentences"),
        (b"\x89HDF\r\n\x1a\n" + bytes(99), "NetCDF"),
    ],
    ids=range(8),
)
def test_a_form_that_is_not_read_is_named_in_one_line(tmp_path, content, words):
    message = refusal(tmp_path, content)
    assert words in message
    assert "not read" in message
    assert "\n" not in message


def test_json_beside_a_log_in_an_archive_costs_only_itself(tmp_path):
    log = read(tmp_path, zipped(a=as_csv(voyage(20)), b=case("ISO19848.json")))
    assert log.blocks.height == 2


def test_an_archive_of_many_faulty_files_gives_a_short_message(tmp_path):
    text = as_csv(voyage(3)) + "broken\n" + as_csv(voyage(1)).partition("\n")[2]
    log = read(tmp_path, zipped(**{f"f{n}": text for n in range(45)}))
    assert log.message.count("\n") <= 40
    assert log.message.endswith("more notes: see `rawaves inspect`.")


@pytest.mark.parametrize(("row", "column"), [(20_000, 4000), (3, 16_384), (150_000, 2)])
def test_a_far_off_cell_costs_only_itself(tmp_path, row, column):
    """A streaming writer states no size for its sheet."""
    book, buffer = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet, columns = book.create_sheet(), voyage(200)
    rows = [list(columns), *map(list, zip(*columns.values(), strict=True))]
    rows += [[] for _ in range(row - len(rows))]
    rows[row - 1] += [None] * (column - 1 - len(rows[row - 1])) + ["x"]
    for cells in rows:
        sheet.append(cells)
    book.save(buffer)
    log = read(tmp_path, buffer.getvalue())
    assert (log.blocks.height, log.rows_skipped) == (20, 0)
    assert f"{openpyxl.utils.get_column_letter(column)}{row}" in log.message


def test_an_empty_log_is_told_from_a_broken_one(tmp_path):
    with pytest.raises(EmptyLogError):
        read(tmp_path, " \n")
    assert read(tmp_path, "time,sog\n").rows_read == 0
