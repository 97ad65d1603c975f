"""`rawaves fit network`: train on a user's table or on computed hulls, and test."""

import logging
from argparse import Namespace
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from ingest.errors import ConfigError, InputError
from ingest.ship_files.models import save_model
from pipelines.fitting.inputs import (
    computed_by,
    for_each_hull,
    hull_ships,
    hull_words,
    split,
    tank_samples,
)
from pipelines.fitting.text import figure, names
from pipelines.validation.tables import escaped, markdown_table
from rawaves_core.fit.database import NETWORK_FROUDE, head_sea_samples, scaled_family
from rawaves_core.fit.network import REFERENCE_LPP_M, NetworkFit, fit_network
from rawaves_core.fit.samples import Samples
from rawaves_core.fit.scores import nrmse
from rawaves_core.ship import Ship

log = logging.getLogger("rawaves")

_LONGEST_MODEL_M = 50
_POOR_NRMSE = 0.5


def fit_and_save(args: Namespace) -> str:
    data, scale_free, source = _measured(args) if args.results else _computed(args)
    training, folds = split(args, data)
    settings = {key: getattr(args, key) for key in ("neurons", "iterations", "seed")}
    train: Callable[..., NetworkFit] = partial(fit_network, scale_free=scale_free, **settings)

    log.info("Training on %s", names(training))
    try:
        fit = train(training, test_share=args.test_percent / 100)
    except ValueError as error:
        raise InputError(f"{args.results or source}: {error}.") from error
    save_model(args.output, fit.method, {"data": source, **settings})

    measured, predicted, notes = [], [], []
    for count, fold in enumerate(folds, start=1):
        method = fit.method
        if not args.hold_out:
            log.info("Training again without %s (%d of %d)", names(fold), count, len(folds))
            try:
                method = train([each for each in data if each not in fold], test_share=0).method
            except ValueError as error:
                notes.append(f"Not tested on {escaped(names(fold))}: {error}.")
                continue
        measured += [each.caw for each in fold]
        predicted += [each.predicted_by(method) for each in fold]
    on_others = nrmse(np.concatenate(measured), np.concatenate(predicted)) if measured else np.nan

    rows = [
        ["training", str(fit.training_points), figure(fit.training_nrmse)],
        ["held out at random", str(fit.test_points), figure(fit.test_nrmse)],
        ["of ships left out", str(sum(map(len, measured))), figure(on_others)],
    ]
    parts = [
        f"Data: {escaped(source)}.",
        _layout(fit, scale_free),
        markdown_table(["Points", "Number", "NRMSE"], rows),
        "NRMSE is the RMS error over the deviation of the data, so 1 is no better than their mean. "
        "Martić et al. (2023) reach 0.07 to 0.12 on points held out at random.",
        *notes,
    ]
    if on_others > _POOR_NRMSE:
        parts.append("It does poorly on ships left out: use it only for those it was trained on.")
    parts.append(f"Saved {escaped(str(args.output))}. Use it with --method, in head seas.")
    return "\n\n".join(parts)


def _measured(args: Namespace) -> tuple[list[Samples], bool, str]:
    if args.offsets or args.hulls or args.method or args.froude:
        raise ConfigError(
            "--offsets, --hulls, --method and --froude are for computed data. Leave out either "
            f"them or {args.results}."
        )
    read = tank_samples(args)
    head_seas = [each.select(each.heading_deg == 180) for each in read]
    data = [each for each in head_seas if each.caw.size]
    ignored = sum(each.caw.size for each in read) - sum(each.caw.size for each in data)
    source = args.results.name + (f", less {ignored} rows not in head seas" if ignored else "")
    return data, _scale_free(args, (each.ship for each in data)), source


def _computed(args: Namespace) -> tuple[list[Samples], bool, str]:
    if args.exclude or args.hold_out:
        raise ConfigError("--exclude and --hold-out need a table of RESULTS. Use --only for hulls.")
    ships, generic = hull_ships(args)
    method, froude = computed_by(args, "salvesen", NETWORK_FROUDE)
    scale_free = _scale_free(args, ships.values())
    length_m = REFERENCE_LPP_M if scale_free else None
    family = scaled_family(ships, args.variants, args.seed)
    compute = partial(head_sea_samples, method=method, froude=froude, scaled_to_m=length_m)
    data = for_each_hull(family, compute)
    source = f"computed by {method.name} for {len(data)} hulls scaled from "
    return data, scale_free, source + hull_words(ships, generic)


def _scale_free(args: Namespace, ships: Iterable[Ship]) -> bool:
    if args.scale_free is not None:
        return args.scale_free
    return any(ship.lpp_m < _LONGEST_MODEL_M for ship in ships)


def _layout(fit: NetworkFit, scale_free: bool) -> str:
    (network,) = fit.method.networks
    return (
        f"Network: {len(network.pca)} principal components, {len(network.w1)} neurons; "
        f"{fit.effective_weights:.0f} of {fit.weights} weights in use after {fit.iterations} "
        "iterations." + (" Ships are brought to one length by Froude's law." if scale_free else "")
    )
