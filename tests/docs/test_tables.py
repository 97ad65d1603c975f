"""The table reference is current, and loses no column."""

import re

import pytest

from pipelines.warehouse.connections import connect
from pipelines.warehouse.schema import migrate
from scripts.table_reference import TARGET, reference
from tests.docs.manual import text_of


@pytest.fixture(scope="module")
def con():
    with connect() as con:
        migrate(con)
        yield con


def test_the_table_reference_is_current(con):
    assert text_of(TARGET) == reference(con), "run scripts/table_reference.py"


def test_it_names_every_column_under_its_table_and_has_every_word_of_its_meaning(con):
    opening, *rest = reference(con).split("\n### ")
    sections = {section.split()[0]: section for section in rest}
    columns = con.execute(
        """SELECT table_name, column_name, comment FROM duckdb_columns()
        WHERE schema_name = 'main' AND NOT internal"""
    ).fetchall()
    assert len(columns) > 500
    for table, column, meaning in columns:
        own = sections[table]
        assert f"`{column}`" in own
        pointer = re.search(rf"^As in \[`(\w+)`.*:.*`{column}`", own, re.M)
        place = sections[pointer[1]] if pointer else own + opening
        row = re.search(rf"^[^|\n]*`{column}`[^|\n]*\|(.*)", place, re.M)[1]
        assert set(re.findall(r"\w+", meaning)) <= set(re.findall(r"\w+", row)), (table, column)


def test_every_table_view_and_column_has_a_comment(con):
    bare = con.execute(
        """SELECT name FROM (
            SELECT table_name AS name, comment, internal FROM duckdb_tables()
            UNION ALL SELECT view_name, comment, internal FROM duckdb_views()
            UNION ALL SELECT table_name || '.' || column_name, comment, internal
            FROM duckdb_columns()
        ) WHERE NOT internal AND coalesce(comment, '') = ''"""
    ).fetchall()
    assert bare == []
