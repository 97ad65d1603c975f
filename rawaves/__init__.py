"""Fleet performance monitoring: what waves, wind and fouling cost a ship.

    import rawaves

    rawaves.run("fleet", offline=True)
    with rawaves.connect("fleet") as db:
        db.sql("FROM voyages").show()

This module has the fleet's functions and every name of `rawaves_core`. `rawaves.hulls`,
`rawaves.physics` and `rawaves.fit` have the naval architect's further tools. Libraries load on
first use, so the import itself is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import rawaves_core
from ingest.errors import ConfigError, InputError
from pipelines.errors import RunError
from rawaves._fleet import connect, predict, route, run, write_demo

if TYPE_CHECKING:
    from rawaves import fit, hulls, physics
    from rawaves_core import *  # noqa: F403

__all__ = [
    "ConfigError",
    "InputError",
    "RunError",
    "connect",
    "fit",
    "hulls",
    "physics",
    "predict",
    "route",
    "run",
    "write_demo",
]
__all__ += rawaves_core.__all__

if not TYPE_CHECKING:  # a type checker would take any misspelt name for one that this supplies

    def __getattr__(name: str) -> Any:
        if name in rawaves_core.__all__:
            return getattr(rawaves_core, name)
        if name in __all__:
            return import_module(f"{__name__}.{name}")
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
