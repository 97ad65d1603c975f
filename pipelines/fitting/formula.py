"""`rawaves fit formula`: the fit, the same fit without each ship, and their errors."""

import logging
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ingest.errors import InputError
from ingest.ship_files.models import save_model
from pipelines.fitting.inputs import split, tank_samples
from pipelines.fitting.text import figure, names
from pipelines.validation.tables import escaped, markdown_table
from rawaves_core.fit import scores
from rawaves_core.fit.formula import (
    FEWEST_POINTS,
    count_points,
    fit_formula,
    fitted_groups,
    group_of,
)
from rawaves_core.fit.samples import Samples
from rawaves_core.transfer import TransferMethod, applicable
from rawaves_core.transfer.formula import Formula
from rawaves_core.transfer.published import MITTENDORF, SNNM

log = logging.getLogger("rawaves")

# Points, each with the method that is scored on them.
Scored = Sequence[tuple[Samples, TransferMethod]]

_FEW_POINTS = 100  # about four to a parameter; the paper has over 500 in each group


def fit_and_save(args: Namespace) -> str:
    data = tank_samples(args)
    _check(args, data)
    training, folds = split(args, data)
    settings = {key: getattr(args, key) for key in ("loss", "band", "generations", "seed")}
    fit: Callable[[Sequence[Samples]], Formula] = partial(fit_formula, **settings)

    log.info("Fitting %d points of %s", count_points(training), names(training))
    try:
        fitted = fit(training)
    except ValueError as error:
        raise InputError(f"{args.results}: {error}.") from error
    notes = {"results": args.results.name, "points": {e.name: e.caw.size for e in training}}
    save_model(args.output, fitted, notes | settings)

    left_out: list[tuple[Samples, TransferMethod]] = []
    for fold in folds:
        # The two groups are fitted apart, so only those of the fold's ships need fitting again.
        groups = fitted_groups([each for each in training if each not in fold])
        if testable := [each for each in fold if group_of(each) in groups]:
            model = fitted
            if not args.hold_out:
                log.info("Fitting again without %s", names(fold))
                wanted = sorted({group_of(each) for each in testable})
                model = fit([each for group in wanted for each in groups[group]])
            left_out += [(each, model) for each in testable if _accepts(model, each)]

    used = [each for members in fitted_groups(training).values() for each in members]
    parts = [
        f"## On the {count_points(used)} points fitted",
        _on_fitted(used, fitted),
        "## On ships left out of the fit",
        _on_left_out(sorted(left_out, key=lambda pair: pair[0].name)),
        "\n".join(f"- {note}" for note in _notes(training, folds, left_out, fitted)),
        f"Saved {escaped(str(args.output))}. Name it as a class's transfer_function, or with "
        "--method.",
    ]
    return "\n\n".join(part for part in parts if part)


def _check(args: Namespace, data: list[Samples]) -> None:
    for each in data:
        try:
            for method in (SNNM, MITTENDORF):
                each.predicted_by(method)
        except ValueError as error:
            raise InputError(
                f"{args.results}: the formula cannot be used for {each.name}: {error}. Correct "
                "the ship or its rows, or leave them out with --exclude."
            ) from error


def _accepts(model: Formula, each: Samples) -> bool:
    condition = each.speed_ms, each.draught_fore_m, each.draught_aft_m
    curves = model, *(model.band or ())
    return all(applicable(each.ship, curve, *condition).all() for curve in curves)


def _measured_and_predicted(scored: Scored) -> tuple[np.ndarray, np.ndarray]:
    measured = np.concatenate([each.caw for each, _ in scored])
    return measured, np.concatenate([each.predicted_by(method) for each, method in scored])


def _coverage(scored: Scored) -> str:
    inside = np.concatenate([scores.inside_band(each, method) for each, method in scored])
    return f"{100 * inside.mean():.0f} %"


def _on_fitted(data: list[Samples], fitted: Formula) -> str:
    froude = np.concatenate([each.froude for each in data])
    rows = []
    for label, method in (("before: snnm", SNNM), ("mittendorf", MITTENDORF), ("after", fitted)):
        scored = [(each, method) for each in data]
        measured, predicted = _measured_and_predicted(scored)
        p_value = scores.breusch_pagan_p(measured - predicted, predicted, froude)
        rows.append(
            [
                label,
                figure(scores.rms_error(measured, predicted), ".2f"),
                figure(scores.r_squared(measured, predicted), ".3f"),
                figure(p_value, ".2g"),
                _coverage(scored) if method.band else "–",
            ]
        )
    header = ["Parameters", "RMS error in C_AW", "R²", "Breusch–Pagan p", "In the 90 % band"]
    return (
        f"{markdown_table(header, rows)}\n\n"
        "A p below 0.05 means that the scatter changes with C_AW or with speed."
    )


def _on_left_out(left_out: Scored) -> str:
    if not left_out:
        return "None was left out, so how the fit does on another ship is unknown."

    def row(label: str, scored: Scored) -> list[str]:
        before = [[(each, method) for each, _ in scored] for method in (SNNM, MITTENDORF)]
        errors = [scores.rms_error(*_measured_and_predicted(by)) for by in (*before, scored)]
        count = count_points([each for each, _ in scored])
        return [label, str(count), *(f"{error:.2f}" for error in errors), _coverage(scored)]

    rows = [row(escaped(pair[0].name), [pair]) for pair in left_out]
    if len(rows) > 1:
        rows.append(row("all", left_out))
    header = ["Ship", "Points", "before: snnm", "mittendorf", "after", "In the fitted band"]
    return f"RMS error in C_AW.\n\n{markdown_table(header, rows)}"


def _notes(
    training: list[Samples], folds: list[list[Samples]], left_out: Scored, fitted: Formula
) -> list[str]:
    notes, groups = [], fitted_groups(training)
    for group in ("slender", "blunt"):
        count = count_points([each for each in training if group_of(each) == group])
        if group not in groups:
            notes.append(
                f"The {group} ships keep the parameters of mittendorf: a fit needs "
                f"{FEWEST_POINTS} points of them, and there are {count}."
            )
        elif count < _FEW_POINTS:
            notes.append(f"The {group} ships have only {count} points for up to 29 parameters.")
    tested = [each for each, _ in left_out]
    if untested := [each for fold in folds for each in fold if each not in tested]:
        notes.append(
            f"Not tested on {escaped(names(untested))}: without it there is no fit of its group, "
            "slender or blunt, that covers it."
        )
    if left_out:
        after = scores.rms_error(*_measured_and_predicted(left_out))
        published = _measured_and_predicted([(each, MITTENDORF) for each in tested])
        if after >= scores.rms_error(*published):
            notes.append("On the ships left out, the fit is no better than mittendorf.")
    ahead = [g for g, ships in groups.items() if all(e.heading_deg.min() > 90 for e in ships)]
    if ahead:
        notes.append(
            f"No {' or '.join(ahead)} ship was tested in beam or following seas. The fit changes "
            "those headings too, and is unproven there."
        )
    for group, members in groups.items():
        ship = members[0].ship
        low, high = (bound.parameters_for(ship)[-1] for bound in fitted.band or ())
        if high - low > 1:
            notes.append(
                f"The {group} ships' bounds have offsets of {low:+.1f} and {high:+.1f} in C_AW at "
                "every wave length, so the band is wide in a seaway."
            )
    return notes
