"""Databases that analysts have worked in, or that the release of format 3 has left."""

import json
import os

import pytest

from pipelines.cli.main import main
from pipelines.warehouse.connections import connect, open_published, reading
from pipelines.warehouse.draft import exclusive, open_draft, publish
from pipelines.warehouse.repair import own_names, upgrade
from pipelines.warehouse.schema import format_version, migrate, migrations
from tests.pipelines.nightly.fleets import one, rows
from tests.pipelines.warehouse.analyst import Analyst, night

LATEST = max(migrations())
CATALOGUE = """SELECT schema_name, table_name, column_name, data_type, comment FROM duckdb_columns()
    WHERE NOT internal AND table_name NOT LIKE '%recovered%' AND table_name != 'mine'
    ORDER BY ALL"""


def format_3(folder, *statements):
    with connect(folder / "rawaves.duckdb") as con:
        for version in (1, 2, 3):
            con.execute(migrations()[version].read_text(encoding="utf-8"))
        con.execute("INSERT INTO store.format VALUES (3)")
        con.execute("INSERT INTO vessels VALUES ('SOLD', 'feeder', false)")
        for text in statements:
            con.execute(text)
    return folder / "rawaves.duckdb"


def test_the_names_known_as_ours_are_those_of_a_new_database():
    with connect() as con:
        migrate(con)
        names = con.execute("SELECT table_schema, table_name FROM information_schema.tables")
        assert set(names.fetchall()) == own_names(LATEST)
        assert upgrade(con) == ()


@pytest.mark.parametrize(
    ("edit", "restored", "kept"),
    [
        ("DROP TABLE residuals", ("residuals",), False),
        ("ALTER TABLE residuals RENAME TO mine", ("residuals",), False),
        ("DROP TABLE residuals; CREATE VIEW residuals AS SELECT 1", ("residuals",), True),
        ("ALTER TABLE samples DROP COLUMN rpm", ("samples",), False),
        ("ALTER TABLE samples ADD COLUMN remark TEXT DEFAULT 'x'", ("samples",), True),
        ("ALTER TABLE samples ALTER rpm TYPE VARCHAR", ("samples",), True),
        ("DROP TABLE store.format", (), False),
        ("DROP VIEW sea_states; CREATE TABLE sea_states AS SELECT 1", (), True),
    ],
)
def test_a_dropped_or_altered_table_of_ours_is_made_again(finished, edit, restored, kept):
    before = rows(finished, CATALOGUE)
    with connect(finished / "rawaves.duckdb") as con:
        con.execute(edit)
    with exclusive(finished), open_draft(finished) as draft:
        assert draft.restored == restored
        publish(draft)
    assert rows(finished, CATALOGUE) == before
    assert one(finished, "SELECT count(stw_kt) FROM samples") == 576
    assert bool(rows(finished, "FROM (SHOW TABLES) WHERE name LIKE '%recovered_1'")) == kept


def test_an_analysts_table_or_view_whose_name_we_now_need_is_renamed(tmp_path, caplog):
    new = sorted(name for schema, name in own_names(LATEST) - own_names(3) if schema == "main")
    made = [
        f"CREATE VIEW {name} AS SELECT 42"
        if number % 2
        else f"CREATE TABLE {name.upper()} AS SELECT 42 x; CREATE INDEX i{number} ON {name} (x)"
        for number, name in enumerate(new)
    ]
    format_3(tmp_path, "CREATE INDEX mine ON samples (time_utc)", *made)
    night(tmp_path)
    for name in new:
        assert one(tmp_path, f"FROM {name}_recovered_1") == 42
        assert f"{name}_recovered_1" in caplog.text
    assert one(tmp_path, "SELECT count(*) FROM duckdb_indexes()") == 1 + len(new[::2])


def test_format_3_is_read_before_any_run_and_left_untouched(tmp_path, capsys):
    database = format_3(tmp_path)
    before = database.read_bytes(), sorted(tmp_path.iterdir())
    assert main(["query", "SELECT vessel_id FROM vessels", "--dir", str(tmp_path)]) == 0
    assert main(["query", "SELECT fuel_kg_h FROM samples", "--dir", str(tmp_path)]) == 2
    out, err = capsys.readouterr()
    assert ("SOLD" in out, "older rawaves" in err) == (True, True)
    with open_published(tmp_path) as old, reading(tmp_path, migrated=True) as new:
        assert (format_version(old), format_version(new)) == (3, LATEST)
        assert new.execute("SELECT vessel_id FROM vessels").fetchall() == [("SOLD",)]
    assert (database.read_bytes(), sorted(tmp_path.iterdir())) == before


@pytest.mark.parametrize("ending", ["closes", "crashes"])
def test_what_a_writer_commits_to_a_retired_file_is_taken_in(tmp_path, monkeypatch, ending):
    monkeypatch.setenv("RAWAVES_WAIT_S", "0")
    database, home = format_3(tmp_path), tmp_path / ".rawaves" / "retired"
    (home / "a").mkdir(parents=True)
    with Analyst(tmp_path) as analyst:
        # As that release published under an open writer.
        os.link(database, home / "a" / database.name)
        old = database.stat()
        note = {"signature": [old.st_size, old.st_mtime_ns, 0, 0], "digests": {}, "complete": True}
        (home / "a" / "state.json").write_text(json.dumps(note))
        database.unlink()
        new = format_3(tmp_path).stat()
        (home / "published.txt").write_text(str([new.st_size, new.st_mtime_ns]))

        analyst.ask("CREATE TABLE large AS FROM range(300000); CREATE VIEW v AS SELECT 42")
        assert night(tmp_path)
        analyst.ask("CREATE TABLE late AS SELECT 7")
        if ending == "crashes":
            analyst.crash()
    assert night(tmp_path) == []
    assert one(tmp_path, "SELECT sum(range) FROM large") == 300000 * 299999 // 2
    assert rows(tmp_path, "FROM v, late") == [(42, 7)]
    assert not home.exists()
