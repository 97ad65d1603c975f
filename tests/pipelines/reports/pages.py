"""Reading a written page back."""

import base64
import html
import json
import re

import numpy as np


def _arrays(value):
    if "bdata" not in value:
        return value
    shape = [int(size) for size in value["shape"].split(",")]
    return np.frombuffer(base64.b64decode(value["bdata"]), "<" + value["dtype"]).reshape(shape)


def charts(path):
    """The page's Plotly figures by title."""
    data = re.search(r'id="charts">(.*?)</script>', path.read_text("utf-8"), re.S)[1]
    return {figure["title"]: figure for figure in json.loads(data, object_hook=_arrays)}


def _plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).replace("−", "-").split())


def text(path):
    return _plain(re.sub(r"<(script|style).*?</\1>", "", path.read_text("utf-8"), flags=re.S))


def table(path, title):
    """The cells of the table with this title, by their row's first cell."""
    body = re.search(rf"<h3>{title}</h3>.*?<tbody>(.*?)</tbody>", path.read_text("utf-8"), re.S)[1]
    rows = [map(_plain, re.findall("<td.*?</td>", row, re.S)) for row in body.split("<tr>")[1:]]
    return {first: cells for first, *cells in rows}
