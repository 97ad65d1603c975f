import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingest.errors import InputError
from ingest.ship_files.small_tables import read_table

PLAIN = "x_m,y_m\n1.5,2\n-3,4e1\n"


def table_of(folder, content, **columns):
    path = folder / "table.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(path, **{"numeric": ["x_m", "y_m"], **columns})


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("\n", "\r"),
        "sep=;\nX (m);Y [m];\n1,5;2;\n;;\n−3;40;\n",
        'Hull 12, as built\n\ny_m,note,x_m\n2,"a, b",1.5\n# aft\n40,é,-3'.encode("cp1252"),
        "# x_m y_m\n  1.5   2\n -3\t40\n",
        "# columns: x_m, y_m\nx_m,,y_m\n1.5,,2\n-3,,40\n",
    ],
)
def test_tables_as_people_save_them(tmp_path, content):
    assert table_of(tmp_path, content).drop("line").rows() == [(1.5, 2), (-3, 40)]


def test_lines_text_and_optional_columns(tmp_path):
    content = "# title\nx_m,y_m,ship,k\n\n1,2,007,\n3,4,NA,5\n"
    table = table_of(tmp_path, content, text=["ship"], optional=["k", "absent"])
    assert table.rows() == [(4, 1, 2, "007", None, None), (5, 3, 4, "NA", 5, None)]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("", "is empty"),
        ("x_m,y_m\n", "no rows"),
        ("x_m,ym\n1,2\n", "row 1: there is no column y_m.*Is ym meant"),
        ("x_m,y_m,x_m\n1,2,3\n", "two columns x_m"),
        (PLAIN + "1,5,2,5\n", "row 4: 4 values under 2"),
        (PLAIN + "1\n", "row 4: y_m has no value"),
        (PLAIN + "1,nan\n", "row 4: y_m has no value"),
        (PLAIN + "1,1e999\n", "row 4: y_m is '1e999'"),
        (PLAIN + "#DIV/0!,2\n", "row 4: x_m is '#DIV/0!'"),
        (PLAIN + '1,"1,250"\n', "row 4: y_m is '1,250'"),
        ("x_m;y_m\n1,5;1.250\n", "row 2: y_m is '1.250'"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
    ],
)
def test_a_bad_table_gets_its_row_and_cause(tmp_path, content, expected):
    with pytest.raises(InputError, match=f"table.csv.*{expected}"):
        table_of(tmp_path, content)


@given(st.text('0123456789.,;"# \n\t-exy_m', max_size=40), st.sampled_from(["", "x_m,y_m\n"]))
def test_any_text_is_read_whole_or_refused(tmp_path, body, header):
    try:
        table = table_of(tmp_path, header + body)
    except InputError as error:
        assert "table.csv" in str(error)
    else:
        assert table.height > 0 and table.null_count().row(0) == (0, 0, 0)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"ship,x\nA,1\nB,2\nTotal,3\n", "row 4: 'Total' sums up"),
        ("ship,x\nСевер,1\n".encode("cp1251"), "row 2: ship reads"),
        (b'ship,x\n"A,1\nB,2\n', "row 2: a quote is left open"),
    ],
)
def test_what_would_pass_for_a_row_or_a_name_is_refused(tmp_path, content, words):
    (tmp_path / "t.csv").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_table(tmp_path / "t.csv", ["x"], ["ship"])


def test_a_name_is_one_name_however_it_was_typed(tmp_path):
    (tmp_path / "t.csv").write_text("ship,x\nGöta 2,1\nGo\u0308ta\u00a02,2\n", encoding="utf-8")
    assert read_table(tmp_path / "t.csv", ["x"], ["ship"])["ship"].to_list() == ["Göta 2"] * 2
