"""What operators do to a fleet folder. An edit that does not fit the moment raises `Unfit`."""

from dataclasses import replace

from tests.pipelines.increments.histories import (
    COLUMNS,
    EVENTS,
    LEGS,
    PARTICULARS,
    SETTINGS,
    History,
    Log,
    Ship,
    Waves,
)

EDITS = []
# These can be followed without the metocean files, which may stay deleted meanwhile.
WITHOUT_WAVES = {"delete_log", "rename_with_alias", "set_setting", "set_class", "set_events"}


class Unfit(Exception):
    pass


def edit(function):
    EDITS.append(function)
    return function


def apply_one(h: History) -> str:
    """Make a random edit, and say which."""
    while True:
        function = h.random.choice(EDITS)
        try:
            detail = function(h)
        except Unfit:
            continue
        if function.__name__ not in {*WITHOUT_WAVES, "delete_waves"}:
            h.restore_waves()
        return f"{function.__name__}: {detail}"


def need(condition):
    if not condition:
        raise Unfit


def pick(h, kind, condition=lambda path, file: not file.empty):
    fits = [
        (path, file)
        for path, file in h.files.items()
        if isinstance(file, kind) and path not in h.touched and condition(path, file)
    ]
    need(fits)
    return h.random.choice(fits)


def pick_read_log(h):
    """A log whose rows are in use."""
    return pick(h, Log, lambda path, log: h.owner(path) and not log.empty)


def new_path(h, folder, suffix):
    deeper = h.random.choice(["", "", "2020/", "sorted/"])
    return f"{folder}/{deeper}{h.random.choice('aknz')}{next(h.numbers)}{suffix}"


def put(h, path, file, arriving=None):
    h.files[path] = file
    h.touched.add(path)
    h.arrived |= h.keys(path, arriving) if arriving else set()
    return f"{path} = {file}"


def take(h, path):
    h.touched.add(path)
    return h.files.pop(path)


def ghost_keys(h):
    return {(id(g.ship), *g.leg.legs, g.leg.wrong_year) for g in h.ghosts}


def pick_ship(h, condition=lambda ship: True) -> Ship:
    ships = [s for s in h.ships if s.listed and s.name not in h.touched and condition(s)]
    need(ships)
    return h.random.choice(ships)


def logs_of(h, ship):
    return [p for p, file in h.files.items() if isinstance(file, Log) and h.owner(p) is ship]


def reconfigure(h, ship, paths=()):
    """For an edit that changes how a ship's logs are read, which deleted ones cannot follow."""
    paths = {*logs_of(h, ship), *paths}
    need(not any(ghost.ship is ship for ghost in h.ghosts) and not h.touched & paths)
    h.touched |= {ship.name, *paths}


@edit
def add_log(h):
    ship, first = pick_ship(h), h.random.randrange(LEGS - 1)
    legs = tuple(range(first, first + h.random.randint(1, 2)))
    log = Log(h.ships.index(ship), legs, 3 + next(h.numbers), h.random.choice([0, 0, 0, 1, -4]))
    return put(h, new_path(h, f"telemetry/{ship.name}", ".csv"), log, log)


@edit
def correct_log(h):
    path, log = pick(h, Log, lambda path, _: h.owner(path))
    log = replace(log, version=3 + next(h.numbers), empty=False)
    return put(h, path, log, log)


@edit
def extend_or_trim_log(h):
    path, log = pick_read_log(h)
    if len(log.legs) > 1 and h.random.random() < 0.5:
        return put(h, path, replace(log, legs=h.random.choice([log.legs[1:], log.legs[:-1]])))
    need((leg := log.legs[-1] + 1) < LEGS)
    return put(h, path, replace(log, legs=(*log.legs, leg)), replace(log, legs=(leg,)))


@edit
def correct_year(h):
    path, log = pick(h, Log, lambda path, log: h.owner(path) and log.wrong_year and not log.empty)
    return put(h, path, *[replace(log, wrong_year=0)] * 2)


@edit
def empty_log(h):
    path, log = pick_read_log(h)
    return put(h, path, replace(log, empty=True))


@edit
def move_log(h):
    path, log = pick(h, Log)
    folder = h.random.choice([path.split("/")[1]] * 3 + [pick_ship(h).name, "inbox"])
    target = new_path(h, f"telemetry/{folder}", ".csv")
    need(h.owner(target) is h.owner(path) or not h.keys(target, log) & ghost_keys(h))
    need(not any(ship.name in h.touched for ship in h.ships))
    return f"{path} to {put(h, target, take(h, path))}"


@edit
def move_and_correct_log(h):
    path, log = pick_read_log(h)
    folder, _, name = path.rpartition("/")
    log = replace(take(h, path), version=3 + next(h.numbers), wrong_year=0)
    return put(h, f"{folder}/{next(h.numbers)}/{name}", log, log)


@edit
def copy_log(h):
    path, log = pick_read_log(h)
    h.touched.add(path)
    return put(h, new_path(h, path.rpartition("/")[0], ".csv"), log, log)


@edit
def swap_logs(h):
    (one, first), (other, second) = pick_read_log(h), pick_read_log(h)
    need(one != other and not (h.keys(one, second) | h.keys(other, first)) & ghost_keys(h))
    return put(h, one, second), put(h, other, first)


@edit
def delete_log(h):
    path, log = pick_read_log(h)
    need(not h.keys(path, log) & ghost_keys(h))
    # Its copies stand for it from now on.
    h.touched |= {other for other, file in h.files.items() if file == log}
    h.bury(path, take(h, path), log.legs)
    return path


@edit
def reuse_name(h):
    """A logger goes on in the same file, with or without repeating its last leg."""
    path, log = pick_read_log(h)
    need((leg := log.legs[-1] + 1) < LEGS and not h.keys(path, log) & ghost_keys(h))
    repeated = log.legs[1:][-1:] * h.random.randrange(2)
    h.bury(path, log, tuple(each for each in log.legs if each not in repeated))
    return put(h, path, replace(log, legs=(*repeated, leg)), replace(log, legs=(leg,)))


@edit
def add_waves(h):
    first = h.random.choice([-1, 10, 19, 30, 380])
    waves = Waves(first, 11, h.random.choice([0.7, 1.3]), h.random.choice(["0001", "0005"]))
    return put(h, new_path(h, "metocean", ".nc"), waves)


@edit
def correct_waves(h):
    path, waves = pick(h, Waves, lambda *_: True)
    changes = [{"scale": 0.5}, {"days": 6}, {"expver": "0001", "scale": 1.5}, {"empty": True}]
    return put(h, path, replace(replace(waves, empty=False), **h.random.choice(changes)))


@edit
def move_or_copy_waves(h):
    path, waves = pick(h, Waves)
    h.touched.add(path)
    if moved := h.random.random() < 0.7:
        take(h, path)
    return moved, path, put(h, new_path(h, "metocean", ".nc"), waves)


@edit
def swap_waves(h):
    (one, first), (other, second) = pick(h, Waves), pick(h, Waves)
    need(one != other)
    return put(h, one, second), put(h, other, first)


@edit
def delete_waves(h):
    need("waves needed" not in h.touched)
    path, waves = pick(h, Waves)
    take(h, path)
    if waves not in h.files.values():
        h.deleted_waves[path] = waves
    return path


@edit
def rename_with_alias(h):
    ship = pick_ship(h)
    ship.aliases, ship.name = (*ship.aliases, ship.name), f"NEW{next(h.numbers)}X"
    h.touched.add(ship.name)
    return ship


@edit
def rename_with_folder(h):
    ship = pick_ship(h, lambda s: not s.pattern)
    paths = logs_of(h, ship)
    reconfigure(h, ship)
    ship.aliases, ship.name = (), f"NEW{next(h.numbers)}X"
    for path in paths:
        put(h, f"telemetry/{ship.name}/{path.split('/', 2)[2]}", take(h, path))
    h.touched.add(ship.name)
    return ship


@edit
def drop_aliases(h):
    ship = pick_ship(h, lambda s: s.aliases)
    reconfigure(h, ship)
    ship.aliases = ()
    return ship


@edit
def give_the_inbox(h):
    ship, inbox = pick_ship(h), [path for path in h.files if "/inbox/" in path]
    need(inbox and not any(each.pattern for each in h.ships if each is not ship))
    reconfigure(h, ship, inbox)
    ship.pattern = not ship.pattern
    return ship


@edit
def list_or_drop_vessel(h):
    """A dropped vessel keeps its rows, so it is listed again before the end."""
    ship = h.random.choice(h.ships[1:])
    need(ship.name not in h.touched and not h.touched & set(logs_of(h, ship)))
    ship.listed = not ship.listed
    h.touched |= {ship.name, *(p for p in h.files if h.owner(p) in (ship, None))}
    return ship


@edit
def set_columns(h):
    ship = pick_ship(h)
    reconfigure(h, ship)
    ship.columns = COLUMNS[not ship.columns]
    return ship


@edit
def set_setting(h):
    name = h.random.choice(list(SETTINGS))
    h.settings[name] = h.random.choice(SETTINGS[name])
    return h.settings


@edit
def set_class(h):
    ship = pick_ship(h)
    ship.class_id, h.particulars = (h.random.choice(c) for c in (["feeder", "twin"], PARTICULARS))
    return ship, h.particulars


@edit
def set_events(h):
    ship = pick_ship(h)
    ship.events = h.random.choice(EVENTS)
    return ship
