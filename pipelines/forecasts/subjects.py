"""Whose power is foretold: a vessel's fitted model, or the physics of a class."""

from collections.abc import Collection
from dataclasses import dataclass

from ingest.config import Fleet, VesselClass
from ingest.config.problems import shown, suggestion
from ingest.errors import ConfigError
from pipelines.errors import RunError
from pipelines.hulls.stored import load_models
from pipelines.warehouse.connections import open_published
from pipelines.warehouse.schema import format_version, migrations
from rawaves_core.ship_model.model import ShipModel


@dataclass(frozen=True)
class Subject:
    name: str
    vessel_class: VesselClass
    model: ShipModel

    @property
    def usual_draught_m(self) -> float:
        model = self.model
        return model.factors.draught_m if model.fitted else model.ship.design_draught_m

    @property
    def caveats(self) -> list[str]:
        if self.model.fitted:
            return []
        return [
            f"{self.name} has no fitted model: power and fuel are the physics of its particulars "
            "with a clean hull, and may be off by 25 %."
        ]


def vessel_subject(fleet: Fleet, name: str) -> Subject:
    _check_known("vessel", name, fleet.vessels)
    with open_published(fleet.folder) as con:
        if format_version(con) < max(migrations()):
            raise RunError("The database is of an earlier release. `rawaves run` fits the models.")
        model = load_models(con, fleet, [name]).get(name)
    if model is None:
        raise RunError(
            f"{name} has no model yet, as no run has seen it under way. Add its logs with "
            "`rawaves init DIR LOG`, then `rawaves run`. `rawaves route --class` needs no log."
        )
    return Subject(name, fleet.classes[fleet.vessels[name].class_id], model)


def class_subject(fleet: Fleet, name: str) -> Subject:
    _check_known("class", name, fleet.classes)
    return Subject(name, fleet.classes[name], ShipModel(fleet.classes[name].ship))


def _check_known(kind: str, name: str, names: Collection[str]) -> None:
    if name not in names:
        raise ConfigError(f"fleet.toml has no {kind} {shown(name)}. {suggestion(name, names)}")
