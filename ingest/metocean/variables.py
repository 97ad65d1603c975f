"""Every variable that is read, described once: its role, and its names in each product.

ERA5 names and parameter ids follow the ecCodes tables. A role is the product-neutral name
that the rest of the package uses: `te` is the energy period m-1/m0, `tm` the mean period
m0/m1, `tz` the zero-crossing period and `tp` the peak period.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Era5Variable:
    role: str
    param_id: int
    request_name: str
    units: str


ERA5 = {
    "swh": Era5Variable("hs", 140229, "significant_height_of_combined_wind_waves_and_swell", "m"),
    "mwd": Era5Variable("dir", 140230, "mean_wave_direction", "Degree true"),
    "pp1d": Era5Variable("tp", 140231, "peak_wave_period", "s"),
    "mwp": Era5Variable("te", 140232, "mean_wave_period", "s"),
    "mp2": Era5Variable("tz", 140221, "mean_zero_crossing_wave_period", "s"),
    "shww": Era5Variable("hs_wind", 140234, "significant_height_of_wind_waves", "m"),
    "mdww": Era5Variable("dir_wind", 140235, "mean_direction_of_wind_waves", "degrees"),
    "mpww": Era5Variable("te_wind", 140236, "mean_period_of_wind_waves", "s"),
    "p1ww": Era5Variable(
        "tm_wind", 140223, "mean_wave_period_based_on_first_moment_for_wind_waves", "s"
    ),
    "p2ww": Era5Variable(
        "tz_wind", 140224, "mean_wave_period_based_on_second_moment_for_wind_waves", "s"
    ),
    "shts": Era5Variable("hs_swell", 140237, "significant_height_of_total_swell", "m"),
    "mdts": Era5Variable("dir_swell", 140238, "mean_direction_of_total_swell", "degrees"),
    "mpts": Era5Variable("te_swell", 140239, "mean_period_of_total_swell", "s"),
    "p1ps": Era5Variable(
        "tm_swell", 140226, "mean_wave_period_based_on_first_moment_for_swell", "s"
    ),
    "p2ps": Era5Variable(
        "tz_swell", 140227, "mean_wave_period_based_on_second_moment_for_swell", "s"
    ),
    "wmb": Era5Variable("depth", 140219, "model_bathymetry", "m"),
    "u10": Era5Variable("u10", 165, "10m_u_component_of_wind", "m s**-1"),
    "v10": Era5Variable("v10", 166, "10m_v_component_of_wind", "m s**-1"),
    "sst": Era5Variable("sea_temp", 34, "sea_surface_temperature", "K"),
}

_COPERNICUS_MARINE = {
    "vhm0": "hs",
    "vmdr": "dir",
    "vtpk": "tp",
    "vtm10": "te",
    "vtm02": "tz",
    "vhm0_ww": "hs_wind",
    "vmdr_ww": "dir_wind",
    "vtm01_ww": "tm_wind",
    "vhm0_sw1": "hs_swell",
    "vmdr_sw1": "dir_swell",
    "vtm01_sw1": "tm_swell",
    "vhm0_sw2": "hs_swell2",
    "vmdr_sw2": "dir_swell2",
    "vtm01_sw2": "tm_swell2",
    "deptho": "depth",
}
_GFS = {
    "u-component_of_wind_height_above_ground": "u10",
    "v-component_of_wind_height_above_ground": "v10",
}
_BY_NAME = {
    **{name: ("ERA5", variable.role) for name, variable in ERA5.items()},
    "10u": ("ERA5", "u10"),
    "10v": ("ERA5", "v10"),
    **{name: ("Copernicus Marine", role) for name, role in _COPERNICUS_MARINE.items()},
    **{name: ("GFS", role) for name, role in _GFS.items()},
}
_BY_PARAM_ID = {str(variable.param_id): ("ERA5", variable.role) for variable in ERA5.values()}

# What each kind of data needs: one role out of every tuple.
NEEDS = {
    "waves": (("hs",), ("dir",), ("tp", "te", "tz")),
    "wind": (("u10",), ("v10",)),
    "depth": (("depth",),),
    "sea_temp": (("sea_temp",),),
}


@dataclass(frozen=True)
class Quantity:
    """A unit, its spellings, and the range outside which a value is an undeclared fill."""

    unit: str
    spellings: str
    low: float
    high: float

    def accepts(self, units: str) -> bool:
        return re.fullmatch(f"|~|unknown|{self.spellings}", units.strip().lower()) is not None


_METRES = "m|met(er|re)s?"
_HEIGHT = Quantity("m", _METRES, -0.01, 40.0)  # packing can turn 0 into a little less
_PERIOD = Quantity("s", "s|secs?|seconds?", 0.1, 50.0)
_DIRECTION = Quantity("degrees", "deg.*|°", -180.1, 360.1)
_WIND = Quantity("m/s", r"m ?/ ?s|m[ .]?s(\*\*|\^)?-1|met(er|re)s? per second", -150.0, 150.0)
_QUANTITIES = {
    "hs": _HEIGHT,
    "dir": _DIRECTION,
    **dict.fromkeys(("tp", "te", "tm", "tz"), _PERIOD),
    "u10": _WIND,
    "v10": _WIND,
    "sea": Quantity("K", "k", 260.0, 320.0),
    "depth": Quantity("m", _METRES, 0.0, 12_000.0),
}


def identify(name: str, param_id: object = None) -> tuple[str, str] | None:
    """The product and role of a variable. `standard_name` is no guide: ERA5's is "unknown"."""
    return _BY_NAME.get(name.lower()) or _BY_PARAM_ID.get(str(param_id))


def era5_name(name: str, attrs: Mapping[str, object]) -> str | None:
    """ERA5's short name for a variable of an ERA5 store, whatever it is called there."""
    names = {name.lower(), str(attrs.get("short_name")), str(attrs.get("GRIB_shortName"))}
    for short, known in ERA5.items():
        if names & {short, known.request_name} or str(attrs.get("GRIB_paramId")) == str(
            known.param_id
        ):
            return short
    return None


def quantity(role: str) -> Quantity:
    return _QUANTITIES[role.partition("_")[0]]


def kind_of(role: str) -> str:
    return {"u10": "wind", "v10": "wind", "depth": "depth", "sea_temp": "sea_temp"}.get(
        role, "waves"
    )


def lacking(kind: str, roles: Collection[str]) -> list[str]:
    """The needed roles of a kind for which `roles` has no alternative."""
    return [options[0] for options in NEEDS[kind] if not any(role in roles for role in options)]


def download_name(product: str, role: str) -> str:
    """What to tick on the product's download form."""
    if product == "Copernicus Marine":
        return next(name.upper() for name, known in _COPERNICUS_MARINE.items() if known == role)
    return next(f"{v.request_name} ({name})" for name, v in ERA5.items() if v.role == role)
