"""What a ship did in a gap of her log: she sailed on, or she called at a port."""

from collections.abc import Collection
from dataclasses import dataclass

from ingest.config.voyage_settings import VoyageSettings
from ingest.track.timeline import HOUR_S
from pipelines.voyages.ports import Place, port_at, port_between
from pipelines.voyages.runs import CARGO_DRAUGHT_M, NO_GAP_S, Call, End, Run
from rawaves_core.angles import fold_180

# A passage in a gap may be this much slower than her speed around it, or faster, without a stop.
_SPEED_MARGIN = 0.1
# If she made good less than this share of her speed, she lay still for some of the time.
_SLOWEST_SHARE = 0.7
_MANOEUVRING_SHARE = 0.6
_APPROACH_NM = 25.0
_HARBOUR_NM = 5.0
# Beside a stay that outlasts `longest_gap_days`, so much sailing is still bridged.
_BESIDE_LONG_STAY_H = 48.0
_BLIND_H = 48.0
_TURN_ABOUT_DEG = 90.0


@dataclass(frozen=True)
class Bridge:
    """Sailing that nobody logged: `distance_nm` in `hours`, between the two times."""

    start_s: float
    end_s: float
    distance_nm: float
    hours: float


@dataclass(frozen=True)
class Gap:
    """`cruise_kt` is the ship's speed around it; `called_at` the rows of her known ports."""

    before: Run | Call
    after: Run | Call
    cruise_kt: float
    called_at: Collection[int]

    @property
    def hours(self) -> float:
        return (self.after.start.time_s - self.before.end.time_s) / HOUR_S


def has_gap(before: Run | Call, after: Run | Call) -> bool:
    return after.start.time_s - before.end.time_s > NO_GAP_S


def fill(gap: Gap, settings: VoyageSettings) -> list[Bridge | Call]:
    """What happened in the gap, in order. If nothing can be said, the log ends and starts anew."""
    left, met = gap.before.end.place, gap.after.start.place
    events = _by_track(gap, left, met, settings) if left and met else _blind(gap, settings)
    bridged_h = sum(event.hours for event in events if isinstance(event, Bridge))
    longest_h = 24 * settings.longest_gap_days
    stays = any(isinstance(event, Call) for event in (gap.before, *events, gap.after))
    if gap.hours <= longest_h or (stays and bridged_h <= min(_BESIDE_LONG_STAY_H, longest_h)):
        return events
    return [*edge(gap.before, ends=True), *edge(gap.after, ends=False)]


def edge(run: Run | Call, *, ends: bool) -> list[Call]:
    """Where the log ends, or starts; with a port that the ship is in, or near and bound for."""
    if isinstance(run, Call):
        return []
    end = run.end if ends else run.start
    port = None
    if place := end.place:
        port = port_at(place, _APPROACH_NM)
        if port and place.nm_to(port.place) > _HARBOUR_NM:
            aim = place.misaim(port.place.lat_deg, port.place.lon_deg, astern=not ends)
            port = port if aim < 1 else None
    return [Call(end, end, port, real=False)]


def _by_track(gap: Gap, left: Place, met: Place, settings: VoyageSettings) -> list[Bridge | Call]:
    start, end = gap.before.end, gap.after.start
    from_call, to_call = isinstance(gap.before, Call), isinstance(gap.after, Call)
    direct_nm = max(left.nm_to(met) - start.beyond_nm - end.beyond_nm, 0.0)
    spare_h = gap.hours * (1 - _SPEED_MARGIN) - direct_nm / gap.cruise_kt
    # A call at one end explains the spare time, unless her course at the other tells of another.
    explained = (from_call and met.points_at(left, astern=True)) or (
        to_call and left.points_at(met)
    )
    if spare_h >= settings.min_stop_hours and not explained and not _adrift(gap):
        reach_nm = (gap.hours - settings.min_stop_hours / 2) * gap.cruise_kt * (1 + _SPEED_MARGIN)
        reach_nm += start.beyond_nm + end.beyond_nm
        if port := port_between(left, met, reach_nm, gap.called_at):
            # The index has the harbour; a ship that was last seen crawling was at her berth.
            berths = [
                place
                for place, at in ((left, start), (met, end))
                if at.speed_kt < _MANOEUVRING_SHARE * gap.cruise_kt / 2
                and place.nm_to(port.place) <= _APPROACH_NM
            ]
            berth = [*berths, port.place][0]
            in_nm = max(left.nm_to(berth) - start.beyond_nm, 0.0)
            out_nm = max(berth.nm_to(met) - end.beyond_nm, 0.0)
            speed_kt = max(gap.cruise_kt, (in_nm + out_nm) / gap.hours)
            inward = _bridge(start.time_s, in_nm, in_nm / speed_kt)
            outward = _bridge(end.time_s - out_nm / speed_kt * HOUR_S, out_nm, out_nm / speed_kt)
            return [
                inward,
                Call(End(inward.end_s, berth), End(outward.start_s, berth), port),
                outward,
            ]

    hours = min(direct_nm / gap.cruise_kt, gap.hours)
    if from_call or to_call:
        waited_h = (gap.hours - hours) * (0.5 if from_call and to_call else from_call)
        return [_bridge(start.time_s + waited_h * HOUR_S, direct_nm, hours)]
    if not _adrift(gap) and hours >= _SLOWEST_SHARE * gap.hours:
        hours = gap.hours
    return [Bridge(start.time_s, end.time_s, direct_nm, hours)]


def _blind(gap: Gap, settings: VoyageSettings) -> list[Bridge | Call]:
    """Without fixes, a call shows in a new draught, a slow end or a turn about."""
    start, end = gap.before.end, gap.after.start
    if isinstance(gap.before, Call) or isinstance(gap.after, Call):
        return []
    if gap.hours >= settings.min_stop_hours:
        slow = min(start.speed_kt, end.speed_kt) < _MANOEUVRING_SHARE * gap.cruise_kt
        turned = fold_180(end.course_deg - start.course_deg) > _TURN_ABOUT_DEG
        worked = abs(end.draught_m - start.draught_m) >= CARGO_DRAUGHT_M
        if worked or ((slow or turned) and not _adrift(gap)):
            return [Call(start, end, None)]
        if gap.hours > _BLIND_H:
            return [Call(start, end, None, real=False)]
    speed_kt = (start.speed_kt + end.speed_kt) / 2
    return [_bridge(start.time_s, speed_kt * gap.hours, gap.hours)]


def _adrift(gap: Gap) -> bool:
    """Whether she was drifting at one end, which explains any time to spare."""
    return any(isinstance(run, Run) and not run.moving for run in (gap.before, gap.after))


def _bridge(start_s: float, distance_nm: float, hours: float) -> Bridge:
    return Bridge(start_s, start_s + hours * HOUR_S, distance_nm, hours)
