"""Whether new content under an old name corrects a log, or goes on where it ended.

A corrected log replaces its rows. A logger that reuses one name must lose none. Only the rows can
tell the two apart, and where they cannot, the old ones stay.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import polars as pl

KEY = ["vessel_id", "time_utc"]
_READINGS = ["lat_deg", "lon_deg", "stw_kt", "sog_kt", "power_kw"]
# A wrong year, or a GPS week roll-over, moves a row by at least this much.
_WRONG_YEAR = timedelta(days=360)
_STRAY = timedelta(days=300)


@dataclass(frozen=True)
class Verdict:
    """The old blocks that stay, and those whose times the log no longer has and that go."""

    kept: pl.DataFrame
    dropped: pl.DataFrame


def judge(old: pl.DataFrame, new: pl.DataFrame) -> Verdict:
    """Compare the blocks of a log before and after it was rewritten, vessel by vessel."""
    lost = old.join(new, on=KEY, how="anti")
    if lost.is_empty():
        return Verdict(lost, lost)
    before, after = (frame.partition_by("vessel_id", as_dict=True) for frame in (old, new))
    kept = [_earlier(before[vessel], after[vessel]) for vessel in before if vessel in after]
    moved_on = not kept or any(len(part) for part in kept)
    # A vessel that is missing was silent tonight, unless the others' rows show a correction.
    for vessel in before.keys() - after.keys() if moved_on else ():
        if _shift(before[vessel], new) is None:
            kept.append(before[vessel])
    stays = pl.concat([old.clear(), *kept])
    return Verdict(stays, lost.join(stays, on=KEY, how="anti"))


def is_redated(old: pl.DataFrame, new: pl.DataFrame) -> bool:
    """Whether `new` has the readings of `old` in another year."""
    return abs(_shift(old, new) or timedelta()) >= _WRONG_YEAR


def reassigned(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """Those of the old blocks that are among the new, under whichever vessel."""
    return old.join(new, on=["time_utc", *_READINGS], how="semi", nulls_equal=True)


def _earlier(old: pl.DataFrame, new: pl.DataFrame) -> pl.DataFrame:
    """What stays of one vessel's old blocks."""
    (old_first, old_last), (new_first, new_last) = _period(old), _period(new)
    time = pl.col("time_utc")
    later = new_first > old_first and new_last > old_last
    if not later and not (new_first < old_first and new_last < old_last):
        return old.clear()
    first, last = max(old_first, new_first), min(old_last, new_last)
    if first < last:
        # A window that has moved repeats the rows that it still holds.
        shared = old.filter(time.is_between(first, last, closed="none"))
        place = ["lat_deg", "lon_deg"] if shared["lat_deg"].count() else ["stw_kt", "sog_kt"]
        same = shared.join(new, on=[*KEY, *place], how="semi", nulls_equal=True)
        if 2 * same.height < shared.height:
            return old.clear()
        old = old.filter(
            time.is_between(*((old_first, new_first) if later else (new_last, old_last)))
        )
        # The block at its edge stays only if it was cut.
        old = old.join(new, on=[*KEY, "mean_s", *_READINGS], how="anti", nulls_equal=True)
    shift = _shift(old.join(new, on=KEY, how="anti"), new)
    # No logger goes back in time or skips a year. A smaller step forward could be a replay.
    return old if shift is None or timedelta() <= shift < _WRONG_YEAR else old.clear()


def _period(blocks: pl.DataFrame) -> tuple[datetime, datetime]:
    """The first and last time, but for a few rows with a wrong year."""
    times = blocks["time_utc"].sort()
    tenth = len(times) // 10
    bulk = times.filter(times.is_between(times[tenth] - _STRAY, times[-1 - tenth] + _STRAY))
    return bulk[0], bulk[-1]


def _shift(old: pl.DataFrame, new: pl.DataFrame) -> timedelta | None:
    """By how much the old readings have moved in time; None if most are not among the new."""
    # A track tells a log by itself, so power may have been corrected along with the times.
    same = _READINGS[:-1] if old["lat_deg"].count() else _READINGS
    before, after = (f.select("time_utc", *same).unique(same, keep="none") for f in (old, new))
    found = before.join(after, on=same, nulls_equal=True)
    if found.is_empty() or 2 * found.height < old.n_unique(same):
        return None
    return found.select((pl.col("time_utc_right") - pl.col("time_utc")).median()).item()
