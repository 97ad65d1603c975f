"""The scores as the tables of docs/validation.md."""

import polars as pl

from benchmarks.ships.lives import LIVES

_LIFE = pl.col("life")


def markdown(frame: pl.DataFrame) -> str:
    def cell(value: object) -> str:
        return f"{value:z.1f}" if isinstance(value, float) else "" if value is None else str(value)

    rows = [frame.columns, ["---"] * frame.width, *([*map(cell, r)] for r in frame.iter_rows())]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def of_hulls(scores: pl.DataFrame) -> pl.DataFrame:
    """By life, and for all. Counts are of ships."""
    columns = {
        "Ships": pl.len(),
        "True, %": pl.col("true_pct").mean(),
        "Mean error": pl.col("error").mean(),
        "RMS error": (pl.col("error") ** 2).mean().sqrt(),
        "Right": pl.col("right").sum(),
        "Covered": pl.col("covered").sum(),
        "Half-width": ((pl.col("ci_high") - pl.col("ci_low")) / 2).median(),
        "Tonnes ±20 %": _within("tonnes_off", 20),
        "Weather ±10 %": _within("weather_off", 10),
        "Weather, bias %": pl.col("weather_off").mean(),
    }
    order = _LIFE.replace_strict(list(LIVES), range(len(LIVES)))
    lives = scores.group_by(_LIFE).agg(**columns).sort(order)
    return pl.concat([lives, scores.select(life=pl.lit("all"), **columns)])


def of_samples(scores: pl.DataFrame) -> pl.DataFrame:
    """Of ships whose log has all that the study's filters ask for, since `kept` is the study's."""
    complete = scores.filter(~_LIFE.is_in(["no_waves", "no_position"]))
    kept = {
        f"Sound {kind} samples kept, %": 100 * pl.col(f"{kind}_kept").sum() / pl.col(kind).sum()
        for kind in ("ballast", "storm")
    }
    covered = {"Days of all ships inside their interval, %": 100 * scores["days_covered"].mean()}
    return complete.select(**kept, **covered)


def of_trends(scores: pl.DataFrame) -> pl.DataFrame:
    """By basis. Errors are in points a year."""
    columns = {
        "Ships": pl.len(),
        "With a trend": pl.count("error"),
        "Mean error": pl.mean("error"),
        "RMS error": (pl.col("error") ** 2).mean().sqrt(),
        "Covered": pl.sum("covered"),
    }
    return scores.group_by(Basis="basis").agg(**columns).sort("Basis")


def of_voyages(scores: pl.DataFrame) -> pl.DataFrame:
    """By how much of each voyage the log holds. Shares are per cent of voyages."""
    kind = (
        pl.when(_LIFE == "no_position")
        .then(pl.lit("no position"))
        .when(_LIFE == "gaps")
        .then(pl.lit("in a log without 30 % of its days"))
        .when(pl.col("logged_share") < 1)
        .then(pl.lit("with a gap or a missing end"))
        .when("drifted")
        .then(pl.lit("with drifting"))
        .otherwise(pl.lit("all logged"))
    )
    columns = {
        "Number": pl.len(),
        "Found": 100 * pl.col("found").mean(),
        "Named": 100 * pl.col("named").mean(),
        "Distance ±1 %": 100 * (pl.col("distance_off").abs() <= 1).mean(),
        "Fuel ±2 %": 100 * (pl.col("fuel_off").abs() <= 2).mean(),
    }
    return scores.group_by(Voyages=kind).agg(**columns).sort("Number", descending=True)


def of_forecasts(scores: pl.DataFrame) -> pl.DataFrame:
    """By what was told of the unseen rows. Errors are means over ships."""
    columns = {
        "Ships": pl.len(),
        "rawaves, %": pl.mean("rawaves_pct"),
        "Trees, %": pl.mean("trees_pct"),
        "rawaves is better": (pl.col("rawaves_pct") < pl.col("trees_pct")).sum(),
        "Band covers, %": pl.mean("covered_pct"),
        "Rows answered, %": pl.mean("answered_pct"),
    }
    return scores.group_by(Told="inputs", maintain_order=True).agg(**columns)


def _within(column: str, limit: float) -> pl.Expr:
    off = pl.col(column)
    return pl.when(off.count() > 0).then((off.abs() <= limit).sum())
