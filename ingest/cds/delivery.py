"""Check a downloaded file against its request, and only then let it appear."""

import hashlib
import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np

from ingest.cds.request import FOLDER, GRID_DEG, VARIABLES, Request
from ingest.errors import InputError
from ingest.metocean.catalogue import Part
from ingest.metocean.layouts import describe
from ingest.metocean.opening import extract, members, refusing
from ingest.metocean.variables import ERA5


@dataclass(frozen=True)
class Delivery:
    """How many of the hours asked for a file holds, counted from the first, and how many final."""

    hours: int
    final_hours: int


def draft_path(folder: Path, job_id: str) -> Path:
    """Hidden from the readers, and on the file system of its destination."""
    return folder / FOLDER / f".download.{hashlib.sha256(job_id.encode()).hexdigest()[:16]}.part"


def discard_drafts(folder: Path, but_of_jobs: Iterable[str]) -> None:
    kept = {draft_path(folder, job_id) for job_id in but_of_jobs}
    for path in set((folder / FOLDER).glob(".download.*")) - kept:
        path.unlink(missing_ok=True)


def put_in_place(draft: Path, target: Path) -> None:
    """Whole or not at all, even if the power fails."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    target.parent.mkdir(exist_ok=True)
    draft.replace(target)


def check(path: Path, request: Request) -> Delivery:
    """Raises InputError unless every variable is there over the whole area, hour after hour.

    Hours may be missing at the end only: that is how the CDS answers past ERA5's last hour.
    """
    parts = describe(path.parent, path.name).parts
    holders = []
    for name in VARIABLES[request.kind]:
        holder = next((part for part in parts if ERA5[name].role in part.roles), None)
        if holder is None:
            raise InputError(f"lacks the variable {name}")
        if not _spans_area(holder, request):
            raise InputError(f"does not cover the area on ERA5's {GRID_DEG[request.kind]}° grid")
        holders.append(holder)
    asked = request.hours()
    timed = [part for part in holders if part.step_s]
    present = reduce(np.logical_and, (np.isin(asked, part.times()) for part in timed))
    hours = int(present.sum())
    if not hours or not present[:hours].all():
        raise InputError(f"lacks the hour {asked[np.argmin(present)]}")
    preliminary = np.concatenate([part.times(preliminary_only=True) for part in timed])
    return Delivery(hours, hours - int(np.isin(asked[:hours], preliminary).sum()))


def publish(folder: Path, draft: Path, request: Request) -> tuple[Delivery, bool]:
    """Check the draft, and move it into place if it brings something new. Says whether it did."""
    draft, target = _unzipped(draft), folder / request.name
    delivery = check(draft, request)
    try:
        held = check(target, request)
    except InputError:
        held = Delivery(0, 0)
    is_news = delivery.hours >= held.hours and (
        delivery.final_hours > held.final_hours
        or (delivery.hours > held.hours and not request.refresh)
    )
    if is_news:
        put_in_place(draft, target)
    return delivery, is_news


def _spans_area(part: Part, request: Request) -> bool:
    north, west, south, east = request.area
    step = GRID_DEG[request.kind]
    for axis, low, high in ((part.lat, south, north), (part.lon, west, east)):
        node, share = axis.ruler.bracket(np.arange(low, high + step / 2, step))
        if np.any((node < 0) | (share > 0) | (axis.file_index()[node] < 0)):
            return False
    return True


def _unzipped(draft: Path) -> Path:
    """A ZIP can be read as it is, but would be unpacked anew on every use."""
    plain = draft.with_suffix(".unzipped")
    with refusing(draft.name):
        names = members(draft)
        if len(names) != 1 or not names[0]:
            return draft
        extract(draft, names[0], plain)
    return plain
