"""Collects all that is wrong in `fleet.toml`, in the user's words, so one edit can mend it."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from rawaves_core.checks import nearest

Place = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)

_KINDS = {
    "float": "a number",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": "text in quotes",
    "date": "a date such as 2019-03-14",
    "tuple": "a list in [brackets]",
    "list": "a list in [brackets]",
    "dict": "a table",
    "model": "a table",
}
# Usual names whose nearest spelling is another quantity, or that have none.
_LENGTH_OVERALL = "Length overall is not used; lpp_m is the length between perpendiculars."
_HINTS = {
    "loa": _LENGTH_OVERALL,
    "loa_m": _LENGTH_OVERALL,
    "cb": "Did you mean block_coefficient?",
    "cp": "Did you mean prismatic_coefficient?",
}


def dotted(place: Place) -> str:
    """A key as TOML spells it. Entries of a list are counted from 1."""
    text = ""
    for part in place:
        if isinstance(part, int):
            text += f"[{part + 1}]"
        else:
            text += "." + (part if re.fullmatch(r"[A-Za-z0-9_-]+", part) else shown(part))
    return text.removeprefix(".")


def shown(value: object) -> str:
    """A value, much as the user wrote it."""
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, float | date | time):
        return str(value)
    return json.dumps(value, ensure_ascii=False, default=str)


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The nearest valid spelling, or else all of them."""
    names = list(valid)
    if guess := nearest(word, names):
        return f"Did you mean {dotted((guess,))}?"
    return f"Valid here: {', '.join(dotted((name,)) for name in names) or 'nothing'}."


def keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


class Problems:
    """`homes` gives the table that each known key belongs in, for keys put in another."""

    def __init__(self, homes: Mapping[str, str]) -> None:
        self.lines: list[str] = []
        self._homes = homes

    def add(self, place: Place, message: str) -> None:
        line = f"{dotted(place)}: {message}" if place else message
        self.lines.append(line if line.endswith((".", "?")) or "\n" in line else line + ".")

    def add_keyed(self, place: Place, message: str) -> None:
        """A message from the core, which starts with the key that it is about."""
        key, _, rest = message.partition(" ")
        self.add((*place, key), rest)

    def unknown_key(self, place: Place, valid: Iterable[str]) -> None:
        key = str(place[-1])
        home = self._homes.get(key)
        hint = f"It belongs under {home}." if home else suggestion(key, valid)
        self.add(place, f"unknown key. {_HINTS.get(key.lower(), hint)}")

    def validated(self, model: type[Model], table: object, place: Place) -> Model | None:
        """The table as a model. Wrong keys are recorded and left out, so that the rest of the
        table can still be checked; None if the model cannot do without them."""
        if not isinstance(table, dict):
            self.add(place, f"must be a table, [{dotted(place)}], but is {shown(table)}")
            return None
        wrong = set()
        for inner, value in _leaves(table, ()):
            if isinstance(value, float) and not math.isfinite(value):
                self.add((*place, *inner), f"must be a finite number, but is {value}")
                wrong.add(inner[0])
        try:
            result = model.model_validate(table)
        except ValidationError as error:
            wrong |= self._explain(model, table, place, error, wrong)
            try:
                result = model.model_validate({k: v for k, v in table.items() if k not in wrong})
            except ValidationError:
                return None
        for inner, value in _leaves(table, ()):
            # pydantic would take `true` for 1.
            if isinstance(value, bool) and type(_lookup(result, inner)) in (int, float):
                self.add((*place, *inner), f"must be a number, but is {shown(value)}")
        return result

    def _explain(
        self, model: type[BaseModel], table: dict, place: Place, error: ValidationError, known: set
    ) -> set:
        """Record each error once, and give the keys of `table` that they concern."""
        messages: dict[Place, list[str]] = {}
        for detail in error.errors():
            inner = _written_part(table, detail["loc"])
            if inner and inner[0] in known:
                continue
            if detail["type"] == "missing":
                messages[(*inner, detail["loc"][-1])] = ["is missing"]
            elif detail["type"] == "extra_forbidden":
                messages[inner] = []
                self.unknown_key((*place, *inner), keys_of(_model_at(model, inner[:-1])))
            else:
                messages.setdefault(inner, []).append(_reworded(detail))
        for inner, texts in messages.items():
            if texts:
                self.add((*place, *inner), "; or ".join(dict.fromkeys(texts)))
        return {inner[0] for inner in messages if inner}


def _reworded(detail: Mapping[str, Any]) -> str:
    if detail["type"] == "value_error":
        return str(detail["ctx"]["error"])
    rule = detail["msg"].replace("Input should be", "must be")
    if kind := _KINDS.get(detail["type"].split("_")[0]):
        rule = f"must be {kind}"
    return f"{rule}, but is {shown(detail['input'])}"


def _leaves(value: object, place: Place) -> Iterator[tuple[Place, object]]:
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*place, key))
    else:
        yield place, value


def _lookup(value: Any, place: Place) -> object:
    try:
        for part in place:
            value = getattr(value, str(part)) if isinstance(value, BaseModel) else value[part]
    except (AttributeError, LookupError, TypeError):
        return None
    return value


def _written_part(table: dict, location: Place) -> Place:
    """An error's location without the names that pydantic gives to the members of a union."""
    place: Place = ()
    for part in location:
        parent = _lookup(table, place)
        if isinstance(parent, dict | list) and _lookup(parent, (part,)) is not None:
            place = (*place, part)
    return place


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    for argument in get_args(annotation):
        yield from _models_in(argument)
    if not get_args(annotation) and isinstance(annotation, type):
        yield from [annotation] if issubclass(annotation, BaseModel) else []


def _model_at(model: type[BaseModel], place: Place) -> type[BaseModel]:
    for part in place:
        if field := model.model_fields.get(str(part)):
            model = next(_models_in(field.annotation), model)
    return model
