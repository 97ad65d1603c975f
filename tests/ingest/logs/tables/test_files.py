"""Broken, unfinished, oversized and packed files."""

import gzip
import io
import zipfile

import openpyxl
import polars as pl
import pytest

from ingest.errors import InputError
from ingest.logs import is_log
from ingest.logs.tables import limits
from tests.ingest.logs.fleets import as_csv, read, refusal, renamed, voyage, without


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        for row in [list(columns), *zip(*columns.values(), strict=True)]:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def parquet(columns):
    buffer = io.BytesIO()
    pl.DataFrame(columns).write_parquet(buffer)
    return buffer.getvalue()


def test_a_bad_row_costs_that_row_and_is_named(tmp_path):
    lines = as_csv(voyage(30)).splitlines()
    lines[4] = lines[4][:40]
    lines[7] += ",1,2"
    lines[12] = lines[12].replace("2020-03-14", "2020-03-41")
    lines[15] = lines[15].rpartition(",")[0] + ",7x12"
    lines[20] = lines[20].replace(",", ',"', 1)
    lines[25:25] = ["", "<<<<<<< HEAD", lines[0], ",,,"]
    log = read(tmp_path, "\n".join(lines) + "\n")
    assert (log.rows_read, log.rows_skipped) == (31, 6)
    assert log.blocks["n_rows"].to_list() == [8, 7, 10]
    for named in ("cut short: lines 5, 27", "headers: line 8", "time: line 13", "number: line"):
        assert named in log.message


@pytest.mark.parametrize("last", ["power_kw", "lon_deg", "time_utc", "whole", "quoted"])
def test_a_file_cut_at_any_byte_gives_no_wrong_value(tmp_path, last):
    columns = voyage(5, 600)
    if last == "whole":
        columns["power_kw"] = columns["power_kw"].astype(int)
    elif last in columns:
        columns[last] = [f"{x:.5f}" if last != "time_utc" else x for x in columns.pop(last)]
    text = as_csv(columns)
    if last == "quoted":
        text = "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines())
    whole = read(tmp_path, text).blocks
    for size in range(len(text) - 26, len(text)):
        log = read(tmp_path, text[:size])
        assert log.blocks.equals(whole.head(5 - log.rows_skipped)), text[:size][-30:]
    assert log.rows_skipped == 0


@pytest.mark.parametrize(
    "pack",
    [
        lambda c: gzip.compress(as_csv(c).encode()),
        lambda c: zipped(a=as_csv(c)),
        lambda c: workbook(a=c),
        parquet,
    ],
)
def test_half_a_packed_file_is_refused(tmp_path, pack):
    data = pack(voyage())
    assert read(tmp_path, data).blocks.height == 18
    assert "cut off or damaged" in refusal(tmp_path, data[: len(data) // 2])


def test_files_without_rows(tmp_path):
    assert "is empty" in refusal(tmp_path, b"")
    assert "is empty" in refusal(tmp_path, b"\0" * 100)
    assert "not CSV" in refusal(tmp_path, bytes(range(256)) * 9)
    log = read(tmp_path, as_csv(voyage(0)))
    assert (log.rows_read, log.blocks.height) == (0, 0)


def test_a_header_that_changes_midway_is_refused(tmp_path):
    swapped = renamed(voyage(5), stw_kt="sog_kt", sog_kt="stw_kt")
    assert "row 7: the headers or units change" in refusal(
        tmp_path, as_csv(voyage(5)) + as_csv(swapped)
    )


def test_remarks_with_line_breaks_and_separators(tmp_path):
    remarks = ['pilot, "on board"', "two\nlines, here", *[""] * 8]
    log = read(tmp_path, {"Remark": remarks, **voyage(10)})
    assert log.blocks.equals(read(tmp_path, voyage(10)).blocks)


def test_a_writer_that_leaves_out_trailing_empty_cells(tmp_path):
    text = as_csv(voyage(10)).replace("power_kw", "power_kw,Remark")
    assert read(tmp_path, text).rows_skipped == 0


def test_sheets_and_members_are_joined_and_other_tables_named(tmp_path):
    columns = voyage(30)
    first, second = (
        {k: v[part] for k, v in columns.items()} for part in (slice(15), slice(15, 30))
    )
    notes = {"Particular": ["Beam"], "Size": [25.4]}
    archive = zipped(**{"1.csv": as_csv(first), "2.csv": as_csv(second), "x.csv": as_csv(notes)})
    for data in (workbook(Notes=notes, One=first, Two=second), archive):
        log = read(tmp_path, data)
        assert log.blocks["n_rows"].to_list() == [10, 10, 10]
        assert "it is no log" in log.message


def test_long_tags_at_their_own_times_and_rates(tmp_path):
    rows = ["00:00,Lat,54.7", "00:01,Lon,3.7", "00:00,q17,14", "00:30,q17,15", "00:40,Oil,x"]
    text = "utc_timestamp,qid_mapping,value\n" + "".join(f"2020-03-01 00:{row}\n" for row in rows)
    assert 'Its tags are "utc_timestamp", "Lat", "Lon", "q17"' in refusal(tmp_path, text)
    log = read(tmp_path, text, vessel='columns.sog_kt = "q17"')
    assert log.blocks.select("lat_deg", "lon_deg", "sog_kt").rows() == [(54.7, 3.7, 14.5)]


def test_two_ships_in_one_series_are_refused(tmp_path):
    text = as_csv(voyage(30)) + as_csv(voyage(30, lat=30.7)).partition("\n")[2]
    assert "several ships" in refusal(tmp_path, text)


def test_what_is_missing_is_named(tmp_path):
    assert "no speed" in refusal(tmp_path, without(voyage(), "stw_kt", "sog_kt"))


def test_limits(tmp_path, monkeypatch):
    assert "over the limit of 5,000" in refusal(tmp_path, "time,lat,lon,sog" + ",x" * 5000 + "\n")
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 1000)
    zeros = b"0" * 5_000_000
    assert "unpacks to more" in refusal(tmp_path, gzip.compress(zeros))
    assert "unpacks to more" in refusal(tmp_path, zipped(a=zeros))
    assert "archives inside archives" in refusal(
        tmp_path, gzip.compress(zipped(a=zipped(a=zipped(a="x"))))
    )
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for n in range(1, 201):
        book.active.cell(row=n * 900, column=n * 80, value=1)
    book.save(buffer)
    monkeypatch.undo()
    assert "cells, over the limit" in refusal(tmp_path, buffer.getvalue())
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path, voyage())


def test_which_files_are_logs():
    assert all(map(is_log, ["a.csv", "a.CSV.gz", "a.xlsx", "a.txt", "a", "Readmesh_2020.csv"]))
    others = [".a.csv", "~$a.xlsx", "a.csv.part", "a.tmp", "README.txt", "Thumbs.db", "a.csv~"]
    assert not any(map(is_log, others))


def test_a_bad_row_of_a_long_table_costs_only_its_own_tag(tmp_path):
    rows = ["Lat,54.7", "Lon,3.7", "SOG,14", "STW,1x4", "SOG,14"]
    log = read(tmp_path, "time,tag,value\n" + "".join(f"2020-03-01 00:00,{row}\n" for row in rows))
    assert log.blocks.select("sog_kt", "stw_kt").rows() == [(14, None)]
    assert log.message == 'Rows skipped: 1 (repeated: line 6), 1 ("STW" is not a number: line 5).'


def test_a_changed_header_is_seen_among_decimal_commas_too(tmp_path):
    columns = voyage(5)
    text = as_csv(columns, ";") + as_csv(dict(reversed(columns.items())), ";")
    assert "headers or units change" in refusal(tmp_path, text.replace(".", ","))


@pytest.mark.parametrize(
    ("above", "last", "is_whole"),
    [
        (["11.25", "11.3", "11.17"], "11.2", True),
        (["11.25", "11.31", "11.17"] * 4, "11.2", True),
        (["11.2", "11", "11.4"], "12", True),
        (["102", "101", "100"], "99", True),
        (["12", "9", "11"], "8", True),
        (["12", "", "11"], "", True),
        (["11.25", "11.30", "11.17"] * 4, "11.2", False),
        (["11.2", "11", "11.4"], "1", False),
        (["11.2", "11", "11.4"], "11.", False),
        (["102", "101", "100"], "10", False),
    ],
)
def test_a_last_row_without_a_line_end(tmp_path, above, last, is_whole):
    columns = {**voyage(len(above) + 1, 600), "depth_m": [*above, last]}
    log = read(tmp_path, as_csv(columns).removesuffix("\n"))
    assert log.blocks.height == len(above) + is_whole
