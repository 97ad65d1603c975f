"""Which filters could not be applied to a vessel, for lack of a channel."""

import polars as pl

from ingest.filters.settings import FilterSettings

NOTEWORTHY_SHARE = 0.02
"""Below this share of a vessel's blocks under way, an absence is a hole, not a lack."""


def skipped(frame: pl.DataFrame, settings: FilterSettings) -> pl.DataFrame:
    """Rows of `vessel_id, code, detail` for `assumptions`; `frame` is as for `reject`.

    The texts hold no counts, so that the rows of several months can be merged as they are.
    """

    def lacks(*names: str) -> pl.Expr:
        return pl.any_horizontal(pl.col(names).is_null())

    no_power = lacks("power_kw") & lacks("torque_knm", "rpm")
    no_speed_pair = lacks("stw_kt", "sog_kt")
    needs = {
        "position": (~pl.col("has_track"), "a position"),
        "stw_sog": (no_speed_pair, "both STW and SOG"),
        "trim": (lacks("draught_fore_m", "draught_aft_m"), "draughts fore and aft"),
        "rudder": (lacks("rudder_deg"), "the rudder angle"),
        "power_outlier": (no_power | lacks("rpm"), "rpm, and power or torque"),
        "frozen": (lacks("stw_kt") & no_power & lacks("fuel_kg_h"), "STW, power or fuel"),
        "offset": (no_speed_pair & no_power, "power, or both STW and SOG"),
        "shallow_water": (
            lacks("water_depth_m") & lacks("depth_m"),
            "a depth, from the wave files (wmb) or the log",
        ),
    }
    needs = {name: need for name, need in needs.items() if getattr(settings, name)}
    under_way = pl.min_horizontal("stw_kt", "sog_kt") >= settings.min_speed_kt
    shares = (
        frame.lazy()
        .filter(under_way)
        .group_by("vessel_id")
        .agg(**{name: absent.mean() for name, (absent, _) in needs.items()})
        .sort("vessel_id")
        .collect()
    )
    rows = [
        (
            vessel["vessel_id"],
            f"filter_skipped_{name}",
            f"The {name} filter needs {what}, and is skipped where that is lacking.",
        )
        for vessel in shares.iter_rows(named=True)
        for name, (_, what) in needs.items()
        if vessel[name] > NOTEWORTHY_SHARE
    ]
    schema = dict.fromkeys(("vessel_id", "code", "detail"), pl.String)
    return pl.DataFrame(rows, schema=schema, orient="row")
