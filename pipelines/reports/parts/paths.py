"""File names for pages. A name that every file system takes stays as it is."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from pipelines.reports.parts.content import FLEET, Subject

FOLDERS = {"class": "classes", "vessel": "vessels"}
_PLAIN = re.compile(r"\w([\w .+-]*[\w+-])?")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\..*)?", re.IGNORECASE)
_MOST_BYTES = 120


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """Any other name, and names that a disk might take for the same, end in `~` and a digest."""
    folded = {name: unicodedata.normalize("NFKC", name).upper().casefold() for name in names}
    uses = Counter(folded.values())
    return {
        name: file_stem(name) if uses[key] == 1 else _disguised(name)
        for name, key in folded.items()
    }


def file_stem(name: str) -> str:
    plain = _PLAIN.fullmatch(name) and not _WINDOWS_DEVICE.fullmatch(name)
    return name if plain and len(name.encode()) <= _MOST_BYTES else _disguised(name)


def _disguised(name: str) -> str:
    readable = "-".join(re.findall(r"\w+", name))[:40]
    return f"{readable or 'page'}~{hashlib.sha256(name.encode()).hexdigest()[:10]}"


def page_paths(pages: Sequence[Subject]) -> dict[Subject, str]:
    """Each page's path from the reports folder, the fleet's first."""
    paths = {FLEET: "index.html"}
    for kind, folder in FOLDERS.items():
        stems = file_stems(page.name for page in pages if page.kind == kind)
        paths |= {p: f"{folder}/{stems[p.name]}.html" for p in pages if p.kind == kind}
    return paths
