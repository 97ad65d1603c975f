"""What a page is made of. Every string here is plain text: it is escaped when it is shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Spec = dict[str, Any]


@dataclass(frozen=True)
class Subject:
    """What one page is about. As a table cell it becomes a link to that page."""

    kind: Literal["fleet", "class", "vessel"]
    name: str = ""


FLEET = Subject("fleet")


@dataclass(frozen=True)
class Chart:
    """A Plotly figure as plain dicts, with one sentence on how to read it.

    Values may be lists, dates or NumPy arrays; floats in an array are sent in single precision.
    `hovertemplate` alone may hold markup, so users' names reach it through `%{text}` only.
    """

    title: str
    caption: str
    traces: Sequence[Spec]
    layout: Spec
    wide: bool = False
    height_px: int = 320


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str | Subject]]


@dataclass(frozen=True)
class Section:
    """A heading, an opening sentence, and its blocks.

    A string among them is a paragraph, and None is left out. So is a section without blocks.
    """

    title: str
    lead: str = ""
    blocks: Sequence[Chart | Table | str | None] = ()


@dataclass(frozen=True)
class Figure:
    """A number at the top of the study."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Chapter:
    """What one analysis adds to the pages. It has read the database once, for all of them."""

    sections: Callable[[Subject], Sequence[Section]]
    figures: Callable[[Subject], Sequence[Figure]] = lambda subject: ()
    answer: Callable[[Subject], Sequence[str]] = lambda subject: ()
