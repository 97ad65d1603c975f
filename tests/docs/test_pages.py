"""The manual leads everywhere, and names nothing that is not there."""

import re

import nbformat
import pytest

import rawaves
from pipelines.cli.main import _commands, _parser
from tests.docs.manual import DOCS, NOTEBOOKS, PAGES, ROOT, blocks, commands, text_of

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
SOURCES = (
    "rawaves",
    "rawaves_core",
    "ingest",
    "pipelines",
    "sql",
    "scripts",
    "benchmarks",
    "tests",
)


def links(page):
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", text_of(page), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@each_page
def test_links_lead_to_files_and_their_headings(page):
    assert [path for path, _ in links(page) if not path.exists()] == []
    assert [name for path, name in links(page) if name and name not in anchors(path)] == []


def test_the_index_leads_to_every_page_and_notebook():
    index = DOCS / "index.md"
    assert {*PAGES[1:], *NOTEBOOKS} - {path for path, _ in links(index)} == {index}


@each_page
def test_the_source_files_that_a_page_names_exist(page):
    named = re.findall(rf"[` ]((?:{'|'.join(SOURCES)})/[\w./]*\w)", text_of(page))
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_the_pages_that_the_code_names_exist():
    files = [ROOT / "docker-compose.yml", *NOTEBOOKS]
    files += [f for top in SOURCES for f in (ROOT / top).rglob("*") if f.suffix in (".py", ".sql")]
    named = [
        (file, page) for file in files for page in re.findall(r"docs/[\w/-]+\.md", text_of(file))
    ]
    assert [each for each in named if not (ROOT / each[1]).exists()] == []


@each_page
def test_every_command_shown_is_a_valid_call(page):
    parser = _parser()
    assert all(callable(parser.parse_args(words).run) for words in commands(page))


def test_the_list_of_commands_is_complete():
    listed = first_cells(text_of(DOCS / "reference/commands.md").split("\n## ")[0])
    assert listed == {module.rpartition(".")[2] for module in _commands()}


def first_cells(text):
    return set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|([^|]*)", text, re.M))))


@pytest.mark.parametrize("module", [rawaves, rawaves.physics, rawaves.hulls, rawaves.fit])
def test_the_python_index_has_exactly_the_public_names(module):
    page = text_of(DOCS / "reference/python.md")
    section = page.split(f"\n## {module.__name__}\n")[1].split("\n## ")[0]
    assert first_cells(section) == set(module.__all__)


def test_pages_and_notebooks_use_the_one_import():
    code = [block for page in PAGES for block in blocks(page, "python")]
    code += [cell.source for path in NOTEBOOKS for cell in nbformat.read(path, 4).cells]
    imported = set(re.findall(r"^(?:import|from) (\w+)", "\n".join(code), re.M))
    assert imported & {*SOURCES, "duckdb"} == {"rawaves"}
