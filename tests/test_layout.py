"""docs/architecture.md is true to the folders, and no folder is crowded."""

import re
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGES = ("rawaves", "pipelines", "ingest", "rawaves_core")


def test_the_plan_names_each_folder_and_no_other():
    plan = (ROOT / "docs/architecture.md").read_text("utf-8").split("```")[3]
    for package, lines in re.findall(r"^(\w+)/.*\n((?:  .*\n)*)", plan, re.MULTILINE):
        named = {name for line in lines.splitlines() for name in line.split("  ")[1].split(", ")}
        assert named == {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}


def test_no_folder_holds_more_than_fifteen_modules():
    modules = (path for package in PACKAGES for path in (ROOT / package).rglob("[!_]*.py"))
    counts = Counter(path.parent for path in modules)
    assert [folder for folder, count in counts.items() if count > 15] == []
