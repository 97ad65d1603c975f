"""What a run has changed, for the steps that follow the months."""

from dataclasses import dataclass
from datetime import date

from ingest.config import Fleet
from pipelines.increments.settings import Changes


@dataclass(frozen=True)
class News:
    """`since` has each vessel with news, and the first day whose samples may have changed.

    That is `date.min` where a setting or the program has changed. A vessel in it may have left
    fleet.toml or have been forgotten. `classes` are those of these vessels, and those that have
    changed or lost a vessel. With `fleet_list`, the classes and vessels are not those of before.
    """

    since: dict[str, date]
    classes: frozenset[str]
    fleet_list: bool

    @property
    def vessels(self) -> frozenset[str]:
        return frozenset(self.since)

    def __bool__(self) -> bool:
        return bool(self.since or self.classes or self.fleet_list)


def gather_news(
    fleet: Fleet, changes: Changes, computed: dict[str, date], retired: dict[str, str]
) -> News:
    """`retired` has the vessels outside fleet.toml that have lost rows, each with its class."""
    since = computed | dict.fromkeys(changes.readings | retired.keys(), date.min)
    classes = {fleet.vessels[name].class_id for name in since if name in fleet.vessels}
    return News(
        since,
        changes.classes | classes | set(retired.values()),
        changes.fleet_list or bool(retired),
    )


def everything(fleet: Fleet) -> News:
    return News(dict.fromkeys(fleet.vessels, date.min), frozenset(fleet.classes), fleet_list=True)
