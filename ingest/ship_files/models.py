"""The JSON files that `rawaves fit` writes. They hold numbers and text, and never code."""

import json
import re
import uuid
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ingest.errors import InputError
from ingest.text.decoding import read_text
from rawaves_core.fit.metamodel import Metamodel, Polynomial, Tree
from rawaves_core.transfer import TransferMethod
from rawaves_core.transfer.formula import N_PARAMETERS, Formula
from rawaves_core.transfer.network import Network, NetworkTransfer

__all__ = ["load_metamodels", "load_transfer_function", "save_model"]

_VERSION = 1
_CURVES = ("mean", "lower", "upper")

_Parameters = Annotated[tuple[float, ...], Field(min_length=N_PARAMETERS, max_length=N_PARAMETERS)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class _File(_Strict):
    kind: str
    version: int
    notes: dict[str, Any] = {}


class _Curves(_Strict):
    mean: _Parameters
    lower: _Parameters
    upper: _Parameters


class _FormulaFile(_File):
    slender: _Curves
    blunt: _Curves
    ranges: dict[Literal["L", "L/B", "B/T", "C_B", "Fn"], tuple[float, float]] = {}


class _NetworkFile(_File):
    networks: Annotated[tuple[Network, ...], Field(min_length=1)]


class _MetamodelFile(_File):
    polynomials: dict[str, Polynomial] = {}
    trees: dict[str, Tree] = {}


_AnyFile = TypeVar("_AnyFile", bound=_File)


def load_transfer_function(path: Path | str) -> TransferMethod:
    """The method that `rawaves fit formula` or `rawaves fit network` saved, named after its file.

    Raises InputError with the key and the cause.
    """
    path = Path(path)
    kind, text = _read(path)
    if kind == "metamodel":
        raise InputError(
            f"{path}: this is a meta-model of the force in a seaway, not a transfer function. "
            "Use it with `rawaves estimate --metamodel`."
        )
    if kind == "network":
        return NetworkTransfer(path.name, _parse(path, text, _NetworkFile).networks)
    saved = _parse(path, text, _FormulaFile)
    _check_signs(path, saved)
    ranges = tuple((quantity, *limits) for quantity, limits in saved.ranges.items())

    def curve(key: str, name: str, band: tuple[Formula, Formula] | None = None) -> Formula:
        slender, blunt = getattr(saved.slender, key), getattr(saved.blunt, key)
        return Formula(name, slender, blunt, band=band, ranges=ranges)

    band = curve("lower", f"{path.name} (lower)"), curve("upper", f"{path.name} (upper)")
    return curve("mean", path.name, band)


def load_metamodels(path: Path | str) -> dict[str, Metamodel]:
    """The models that `rawaves fit metamodel` saved, by name."""
    path = Path(path)
    kind, text = _read(path)
    if kind != "metamodel":
        raise InputError(
            f"{path}: this is a fitted {kind}, not a meta-model. Use it with --method, or as a "
            "class's transfer_function."
        )
    saved = _parse(path, text, _MetamodelFile)
    if not saved.polynomials and not saved.trees:
        raise InputError(f"{path}: there is no model under polynomials or trees.")
    return {**saved.polynomials, **saved.trees}


def save_model(
    path: Path | str,
    model: Formula | NetworkTransfer | Mapping[str, Metamodel],
    notes: Mapping[str, Any] | None = None,
) -> None:
    """Write what a fit returned. `notes` say how it was made; no result depends on them."""
    kind, content = _content(model)
    document = {"kind": kind, "version": _VERSION, "notes": dict(notes or {}), **content}
    text = json.dumps(document, indent=1, allow_nan=False)
    # A list of numbers takes one line.
    text = re.sub(r"\[\n[-+\d.e,\s]+\]", lambda found: json.dumps(json.loads(found[0])), text)
    path = Path(path)
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        draft.write_text(text + "\n", encoding="utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def is_model_file(path: Path) -> bool:
    """Whether `rawaves fit` wrote this file, so that another fit may replace it."""
    try:
        return bool(_read(path))
    except InputError:
        return False


def _content(model: Formula | NetworkTransfer | Mapping[str, Metamodel]) -> tuple[str, dict]:
    if isinstance(model, NetworkTransfer):
        return "network", {"networks": [asdict(network) for network in model.networks]}
    if not isinstance(model, Formula):
        return "metamodel", {
            key: {name: vars(each) for name, each in model.items() if isinstance(each, kind)}
            for key, kind in (("polynomials", Polynomial), ("trees", Tree))
        }
    if model.band is None:
        raise ValueError(f"only a formula with a band can be saved, and {model.name} has none")
    curves = dict(zip(_CURVES, (model, *model.band), strict=True))
    return "formula", {
        "slender": {key: curve.parameters for key, curve in curves.items()},
        "blunt": {key: curve.blunt_parameters or curve.parameters for key, curve in curves.items()},
        "ranges": {quantity: limits for quantity, *limits in model.ranges},
    }


def _read(path: Path) -> tuple[str, str]:
    """The kind of model, and the file's text."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        seen: dict[str, Any] = {}
        for key, value in pairs:
            if key in seen:
                raise InputError(f"{path}: the key {key} stands twice. Delete one.")
            seen[key] = value
        return seen

    text = read_text(path)
    try:
        document = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}, at column "
            f"{error.colno}). Correct it, or run `rawaves fit` again."
        ) from None
    except (ValueError, RecursionError):
        document = None
    kind = document.get("kind") if isinstance(document, dict) else None
    if kind not in ("formula", "network", "metamodel"):
        raise InputError(
            f"{path}: this is not a file from `rawaves fit`. Its key kind must be "
            '"formula", "network" or "metamodel".'
        )
    if isinstance(document.get("version"), int) and document["version"] != _VERSION:
        raise InputError(
            f"{path}: its version is {document['version']}, and this rawaves reads version "
            f"{_VERSION}. Upgrade rawaves, or run `rawaves fit` again."
        )
    return kind, text


def _parse(path: Path, text: str, layout: type[_AnyFile]) -> _AnyFile:
    try:
        return layout.model_validate_json(text)
    except ValidationError as error:
        problems = error.errors()
    # pydantic also calls a list too short when one of its numbers is refused.
    problems = [each for each in problems if each["type"] != "too_short"] or problems
    lines = []
    for problem in problems[:5]:
        key = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in problem["loc"])
        cause = problem["msg"].removeprefix("Value error, ").replace("Tuple", "it")
        if problem["type"] == "missing":
            cause = "it is missing"
        elif problem["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            cause = "there is no such key"
        cause = cause.replace(" after validation", "").replace("Input", "it").rstrip(".")
        lines.append(f"{path}, key {key[1:]}: {cause}." if key else f"{path}: {cause}.")
    raise InputError("\n".join(lines))


def _check_signs(path: Path, saved: _FormulaFile) -> None:
    """The formula divides by x1 to x29 and takes their logarithms. Only x30 has a sign."""
    for group in ("slender", "blunt"):
        for curve, parameters in getattr(saved, group):
            for index, value in enumerate(parameters[:-1]):
                if value <= 0:
                    raise InputError(
                        f"{path}, key {group}.{curve}[{index}]: x{index + 1} must be above 0, "
                        f"but is {value:g}."
                    )
