"""Scores as Markdown."""

import re
from collections.abc import Sequence

from pipelines.validation.scores import MotionScore, Score


def resistance_tables(scores: Sequence[Score]) -> str:
    """A row for each method and a column for each ship, then the reason for each gap."""
    points = {score.ship: score.points for score in scores}
    rows = [
        [escaped(method), *(_cell(score) for score in scores if score.method == method)]
        for method in dict.fromkeys(score.method for score in scores)
    ]
    header = ["Method", *(f"{escaped(ship)} ({count})" for ship, count in points.items())]
    parts = [
        "Error in C_AW, computed minus measured: root mean square (mean). The heading of each "
        "column gives its number of points.",
        markdown_table(header, rows),
    ]
    if not all(score.in_range for score in scores):
        parts.append("† The ship, or a speed tested, is outside the method's range.")
    refused: dict[tuple[str, str], list[str]] = {}
    for score in scores:
        if score.refusal:
            refused.setdefault((score.method, score.refusal), []).append(score.ship)
    parts += [
        escaped(f"No score for {method} on {', '.join(ships)}: {reason.replace('`', '')}.")
        for (method, reason), ships in refused.items()
    ]
    return "\n\n".join(parts)


def motion_table(scores: Sequence[MotionScore]) -> str:
    """A row for each ship."""
    rows = [
        [
            escaped(score.ship),
            str(score.runs),
            *("–" if e is None else f"{e:.3f}" for e in (score.heave_error, score.pitch_error)),
        ]
        for score in scores
    ]
    table = markdown_table(["Ship", "Runs", "Heave z/ζ", "Pitch θ/kζ"], rows)
    return f"Median absolute error of the strip theory's motions, resonance included.\n\n{table}"


def _cell(score: Score) -> str:
    if score.refusal:
        return "–"
    partial = f" on {score.scored}" if score.scored < score.points else ""
    return (
        f"{score.rms_error:.1f} ({score.mean_error:+z.1f}){partial}{'' if score.in_range else ' †'}"
    )


def escaped(text: str) -> str:
    """Users' names, kept from being read as Markdown or HTML."""
    return re.sub(r"[\\|<>*`\[\]&~]|\b_|_\b", r"\\\g<0>", " ".join(text.split()))


def markdown_table(header: list[str], rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    lines = [header, ["-" * width for width in widths], *rows]
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
