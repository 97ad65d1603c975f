"""The pages and notebooks of the manual, and the examples in them."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```(?:{language})\n(.*?)^```", text_of(page), re.S | re.M)


def commands(page):
    """The arguments of each `rawaves` command in the page's shell blocks."""
    lines = "".join(blocks(page, "sh|console")).replace("\\\n", " ").splitlines()
    calls = (line.removeprefix("$ ") for line in lines)
    return [shlex.split(call, comments=True)[1:] for call in calls if call.startswith("rawaves ")]
