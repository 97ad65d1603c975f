"""Whose rows these are: by the vessel column, else by `files`, else by folder or file name."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

from ingest.errors import InputError
from ingest.logs.findings import toml_key, toml_text

if TYPE_CHECKING:
    from ingest.config import Vessel

_PREFIXES = ("mv", "m v", "mt", "m t", "ms", "m s", "imo")
_NUMERALS = frozenset(["ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"])


@lru_cache(maxsize=8192)
def name_words(name: str) -> tuple[str, ...]:
    """A name without its case and punctuation. "V12" is one word, "AURORA2020" two."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    plain = re.sub(r"(?<=[^\W\d_]{3})(?=(?:19|20)\d\d)", " ", plain)
    return tuple(re.findall(r"[^\W_]+", plain)) or (plain,)


@dataclass(frozen=True)
class Register:
    """The fleet's vessels by the words of their names and aliases, and by their patterns."""

    ids: frozenset[str]
    by_words: dict[tuple[str, ...], set[str]]
    patterns: tuple[tuple[str, str], ...]

    def named(self, text: str) -> str | None:
        """The vessel that a cell or a folder names in full."""
        if text in self.ids:
            return text
        words = name_words(text.removesuffix(".0"))
        for candidate in (words, _without_prefix(words)):
            if len(found := self.by_words.get(candidate, ())) == 1:
                return next(iter(found))
        return None

    def starting(self, file_name: str) -> str | None:
        """The vessel with the longest name that the file's name starts with."""
        stem = name_words(re.sub(r"\.\w{1,7}$", "", file_name))
        for words in (stem, _without_prefix(stem)):
            for length in range(len(words), 0, -1):
                if found := self.by_words.get(words[:length]):
                    # AURORA_II is another ship than AURORA, even if fleet.toml lacks it.
                    if _NUMERALS & set(words[length : length + 1]):
                        return None
                    exact = found if len(found) == 1 else set(filter(file_name.startswith, found))
                    return max(exact, key=len, default=None)
        return None

    def of_part(self, part: str) -> str | None:
        """The vessel that a sheet's name, or a path inside an archive, names."""
        *folders, file_name = part.split("/")
        found = [self.starting(file_name), *map(self.named, reversed(folders))] if part else []
        return next(filter(None, found), None)

    def of_path(self, name: str) -> str | None:
        """The vessel that a path, relative to the fleet folder, belongs to."""
        found = {vessel for vessel, pattern in self.patterns if _matches(pattern, name)}
        if len(found) > 1:
            raise InputError(
                f"{name}: it matches the `files` patterns of {' and '.join(sorted(found))}. "
                "Narrow them in fleet.toml, so that each file matches one vessel."
            )
        if not found:
            *folders, file_name = PurePosixPath(name).parts
            found = {vessel for vessel in map(self.named, folders[1:]) if vessel}
            found |= {vessel for vessel in [self.starting(file_name)] if vessel}
        if len(found) > 1:
            first = min(found)
            raise InputError(
                f"{name}: its path names both {' and '.join(sorted(found))}. Move it, or add this "
                f"under [vessels.{toml_key(first)}] in fleet.toml:\n    {files_line(name)}"
            )
        return next(iter(found), None)


def files_line(name: str) -> str:
    """A `files` key that matches this file, and its siblings that differ only in their date."""
    folder, slash, file_name = re.sub(r"([\[*?])", r"[\1]", name).rpartition("/")
    pattern = folder + slash + re.sub(r"(?<!\d)(19|20)\d\d([-_]?\d\d)*(?!\d)", r"\1*", file_name)
    return f"files = {toml_text(pattern)}"


def register_of(vessels: Mapping[str, "Vessel"]) -> Register:
    return _register(tuple((name, v.log.aliases, v.files) for name, v in vessels.items()))


@lru_cache(maxsize=8)
def _register(entries: tuple[tuple[str, tuple[str, ...], tuple[str, ...]], ...]) -> Register:
    by_words: dict[tuple[str, ...], set[str]] = {}
    for vessel, aliases, _ in entries:
        for name in (vessel, *aliases):
            by_words.setdefault(name_words(name), set()).add(vessel)
    for words, found in list(by_words.items()):
        by_words.setdefault(_without_prefix(words), found)
    patterns = tuple((vessel, pattern) for vessel, _, files in entries for pattern in files)
    return Register(frozenset(entry[0] for entry in entries), by_words, patterns)


def _without_prefix(words: tuple[str, ...]) -> tuple[str, ...]:
    for count in (2, 1):
        if len(words) > count and " ".join(words[:count]) in _PREFIXES:
            return words[count:]
    return words


def _matches(pattern: str, name: str) -> bool:
    regex = _compiled(pattern)
    return bool(regex.fullmatch(name) or regex.fullmatch(name.removeprefix("telemetry/")))


@lru_cache(maxsize=8192)
def _compiled(pattern: str) -> re.Pattern[str]:
    """A glob in which * stays within a folder and ** does not. A folder matches all it holds."""
    wildcards = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
    pieces = []
    for piece in re.findall(r"\*\*/?|\[!?[^\]]+\]|.", pattern.rstrip("/"), re.DOTALL):
        if len(piece) > 2 and piece[0] == "[":
            members = re.escape(piece[1:-1].removeprefix("!")).replace("\\-", "-")
            pieces.append(f"[{'^' * (piece[1] == '!')}{members}]")
        else:
            pieces.append(wildcards.get(piece) or re.escape(piece))
    try:
        return re.compile("".join(pieces) + "(?:/.*)?", re.DOTALL)
    except re.error:
        return re.compile(re.escape(pattern))
