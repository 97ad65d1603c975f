"""Numbered migrations, the stored format version, and the views."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.errors import RunError

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries sql/ inside this package; a checkout has it at the top.
SQL_FOLDER = _PACKAGE / "sql" if (_PACKAGE / "sql").is_dir() else _PACKAGE.parent / "sql"


def migrations() -> dict[int, Path]:
    """The migration files by the format version that each leads to, in order."""
    paths = sorted((SQL_FOLDER / "migrations").glob("*.sql"))
    return {int(path.name.split("_")[0]): path for path in paths}


def format_version(con: DuckDBPyConnection) -> int:
    """The stored format version; 0 for a database that rawaves has not written."""
    if not con.execute(
        """SELECT 1 FROM duckdb_tables()
        WHERE database_name = current_database() AND schema_name = 'store' AND table_name = 'format'
        """
    ).fetchall():
        return 0
    return con.execute("SELECT coalesce(max(version), 0) FROM store.format").fetchall()[0][0]


def refuse_newer(con: DuckDBPyConnection) -> None:
    stored, known = format_version(con), max(migrations())
    if stored > known:
        raise RunError(
            f"rawaves.duckdb has format version {stored}, from a newer rawaves; this one knows "
            f"versions up to {known}. The file is untouched. Upgrade rawaves to use it."
        )


def migrate(con: DuckDBPyConnection) -> None:
    """Bring a database to today's format, and define today's views in it."""
    refuse_newer(con)
    stored = format_version(con)
    con.execute("BEGIN")
    for version, path in migrations().items():
        if version > stored:
            con.execute(path.read_text(encoding="utf-8"))
            con.execute("DELETE FROM store.format")
            con.execute("INSERT INTO store.format VALUES (?)", [version])
    for path in sorted((SQL_FOLDER / "views").glob("*.sql")):
        con.execute(path.read_text(encoding="utf-8"))
    con.execute("COMMIT")


def literal(text: str) -> str:
    """Text as a SQL string, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def statement(name: str) -> str:
    """The text of sql/steps/<name>.sql."""
    return (SQL_FOLDER / "steps" / f"{name}.sql").read_text(encoding="utf-8")
