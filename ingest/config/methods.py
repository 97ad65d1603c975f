"""Resolves the method that a class names, and refuses one that cannot serve in the fleet run."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from rawaves_core.calm_water import resistance as calm_water
from rawaves_core.checks import one_of
from rawaves_core.seaway import QUADRATURES
from rawaves_core.transfer import METHOD_NAMES

if TYPE_CHECKING:
    from rawaves_core.transfer import TransferMethod

# By name, so that checking a configuration does not import the methods themselves.
NEED_OFFSETS = ("faltinsen", "salvesen", "salvesen_ntua")
HEAD_SEAS_ONLY = ("martic", "stawave2")


def is_path(text: str) -> bool:
    """Whether the value of a key that takes a name or a file means a file."""
    return bool(Path(text).suffix)


def check_name(key: str, name: str) -> None:
    """Refuse a misspelt method. The message starts with the key."""
    if key == "quadrature":
        one_of(key, name, QUADRATURES)
    elif key == "calm_water":
        one_of(key, name, calm_water.METHODS)
    elif name in HEAD_SEAS_ONLY:
        raise ValueError(f"{key} {_head_seas_refusal(name)}")
    elif not is_path(name):
        one_of(key, name, (other for other in METHOD_NAMES if other not in HEAD_SEAS_ONLY))


def _head_seas_refusal(name: str) -> str:
    return (
        f'"{name}" holds for head seas only, and a fleet meets waves from every side. '
        'Choose a method for all headings, such as "mittendorf"'
    )


def transfer_function_from(name: str, locate: Callable[[str], Path]) -> "str | TransferMethod":
    """A method's name as it is, or the method in a fit's .json or a measured table."""
    if not is_path(name):
        return name
    path = locate(name)
    if path.suffix.lower() == ".json":
        from ingest.ship_files.models import load_transfer_function

        method = load_transfer_function(path)
    else:
        from ingest.ship_files.tank import read_transfer_table

        method = read_transfer_table(path)
    if method.head_seas_only:
        raise ValueError(_head_seas_refusal(name))
    return method
