"""An analyst in a process of their own, with a connection that stays open."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pipelines.warehouse.draft import exclusive, open_draft, publish

_NIGHT = "INSERT INTO vessels (vessel_id, class_id, active) SELECT uuid(), 'night', false"
_SESSION = """
import json, sys, duckdb
try:
    con = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
except duckdb.Error as error:
    input()
    sys.exit(print(json.dumps({"error": str(error)})))
con.execute("SET enable_progress_bar = false")
for line in sys.stdin:
    try:
        answer = con.execute(json.loads(line)).fetchall()
    except duckdb.Error as error:
        answer = {"error": str(error)}
    print(json.dumps(answer, default=str), flush=True)
con.close()
"""


def old_client():
    """Where scripts/start.py has put a DuckDB 1.x."""
    folder = Path(sys.prefix) / "duckdb1"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no DuckDB 1.x in the environment")
    return folder


def night(folder, *statements, meanwhile=None):
    """A run without its steps: it adds a vessel of the class `night`. Returns what held it up."""
    with exclusive(folder), open_draft(folder) as draft:
        draft.con.execute(_NIGHT)
        for text in statements:
            draft.con.execute(text)
        if meanwhile:
            meanwhile()
        return publish(draft)


class Analyst:
    def __init__(self, folder, read_only=False, client=None):
        self.process = subprocess.Popen(
            [sys.executable, "-c", _SESSION, folder / "rawaves.duckdb", str(read_only)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | ({"PYTHONPATH": str(client)} if client else {}),
        )
        try:
            self.ask("SELECT 1")
        except AssertionError:
            self.__exit__()
            raise

    def ask(self, query):
        print(json.dumps(query), file=self.process.stdin, flush=True)
        answer = json.loads(self.process.stdout.readline())
        assert not isinstance(answer, dict), answer
        return answer

    def crash(self):
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate(timeout=60)
