"""Every variable that is read, described once: its role, and its names in each product.

ERA5 names and parameter ids follow the ecCodes tables. A role is the product-neutral name
that the rest of the package uses: `te` is the energy period m-1/m0, `tm` the mean period
m0/m1, `tz` the zero-crossing period and `tp` the peak period.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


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

COPERNICUS_MARINE, GFS, GFS_WAVE = "Copernicus Marine", "GFS", "GFS-Wave/WAVEWATCH III"

_SWELLS = {1: "swell", 2: "swell2", 3: "swell3"}
_NOAA_SWELL = {"swell": "hs", "swper": "tp", "swdir": "dir"}
_NOAA_WAVES = {"htsgw": "hs", "perpw": "tp", "dirpw": "dir"}
_NOAA_WAVES |= {"wvhgt": "hs_wind", "wvper": "tp_wind", "wvdir": "dir_wind"}

# Names in lower case, by the product whose own they are. Of two for one role the first is taken.
_NAMES: dict[str | None, dict[str, str]] = {
    "ERA5": {
        **{name: variable.role for name, variable in ERA5.items()},
        **{variable.request_name: variable.role for variable in ERA5.values()},
        **{"10u": "u10", "10v": "v10"},
    },
    COPERNICUS_MARINE: {
        **{"vhm0": "hs", "vmdr": "dir", "vtpk": "tp", "vtm10": "te", "vtm02": "tz"},
        **{
            f"{name}_{partition}": f"{role}_{system}"
            for partition, system in (("ww", "wind"), ("sw1", "swell"), ("sw2", "swell2"))
            for name, role in (("vhm0", "hs"), ("vmdr", "dir"), ("vtm01", "tm"))
        },
        "deptho": "depth",
        # The totals add tide and wave drift, which carry a ship as well.
        **{"utotal": "current_east", "vtotal": "current_north"},
        **{"uo": "current_east", "vo": "current_north", "thetao": "sea_temp"},
    },
    GFS: {  # as THREDDS, NOMADS' OPeNDAP and wgrib2 name them
        name.format(component): f"{component}10"
        for name in ("{}-component_of_wind_height_above_ground", "{}grd10m", "{}grd_10maboveground")
        for component in "uv"
    },
    GFS_WAVE: {
        name + suffix: role
        for name, role in (_NOAA_WAVES | {"ugrd": "u10", "vgrd": "v10"}).items()
        for suffix in ("sfc", "_surface")
    }
    | {
        f"{name}_{number}{suffix}": f"{role}_{system}"
        for name, role in _NOAA_SWELL.items()
        for number, system in _SWELLS.items()
        for suffix in ("", "insequence")
    },
    None: {  # ecCodes' short names outside ERA5, and relief
        **{"perpw": "tp", "dirpw": "dir", "wvdir": "dir_wind", "swdir": "dir_swell"},
        **{"swell": "hs_swell", "swper": "tp_swell"},
        **dict.fromkeys(("ucurr", "ocu", "uoe"), "current_east"),
        **dict.fromkeys(("vcurr", "ocv", "von"), "current_north"),
        "elevation": "elevation",
    },
}
_BY_NAME = {name: (owner, role) for owner in _NAMES for name, role in _NAMES[owner].items()}
_BY_PARAM_ID = {str(variable.param_id): name for name, variable in ERA5.items()}

_MOMENT = "mean_period_from_variance_spectral_density_{}_frequency_moment"
_CF_MEASURES = {
    "significant_height": "hs",
    "from_direction": "dir",
    "period_at_variance_spectral_density_maximum": "tp",
    _MOMENT.format("inverse"): "te",
    _MOMENT.format("first"): "tm",
    _MOMENT.format("second"): "tz",
    "zero_upcrossing_period": "tz",
    "mean_period": "tm",
    "from_direction_at_variance_spectral_density_maximum": "dir",
}
_CF_SYSTEMS = {"": "", "wind_": "_wind", "swell_": "_swell", "primary_swell_": "_swell"}
_CF_SYSTEMS |= {"secondary_swell_": "_swell2", "tertiary_swell_": "_swell3"}
_BY_STANDARD_NAME = {
    **{
        f"sea_surface_{system}wave_{measure}": role + suffix
        for system, suffix in _CF_SYSTEMS.items()
        for measure, role in _CF_MEASURES.items()
    },
    "significant_height_of_wind_and_swell_waves": "hs",
    **{"eastward_wind": "u10", "northward_wind": "v10"},
    **{
        f"{surface}{way}ward_sea_water_velocity": f"current_{way}"
        for surface in ("surface_", "")
        for way in ("east", "north")
    },
    **{
        f"sea_{name}temperature": "sea_temp"
        for name in ("surface_", "surface_foundation_", "water_", "water_potential_")
    },
    **{
        f"sea_floor_depth_below_{datum}": "depth"
        for datum in ("sea_surface", "mean_sea_level", "geoid")
    },
    **{f"height_above_{datum}": "elevation" for datum in ("mean_sea_level", "reference_ellipsoid")},
}
_PREFERENCE = {name: place for place, name in enumerate([*_BY_NAME, *_BY_STANDARD_NAME])}

# What each kind of data needs: one role out of every tuple.
NEEDS = {
    "waves": (("hs",), ("dir",), ("tp", "te", "tm", "tz")),
    "wind": (("u10",), ("v10",)),
    "depth": (("depth", "elevation"),),
    "current": (("current_east",), ("current_north",)),
    "sea_temp": (("sea_temp",),),
}
_KINDS = {role: kind for kind, needs in NEEDS.items() for options in needs for role in options}


@dataclass(frozen=True)
class Identity:
    """What a variable is. Of two with one role, the lower `preference` is read."""

    role: str
    preference: int
    named_by: str | None  # the product that has this name for it
    by_standard_name: bool = False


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
_PER_SECOND = r"m ?/ ?s|m[ .]?s(\*\*|\^)?-1|met(er|re)s?( per |/)sec(ond)?"
_WIND = Quantity("m/s", _PER_SECOND, -150.0, 150.0)
_QUANTITIES = {
    "hs": _HEIGHT,
    "dir": _DIRECTION,
    **dict.fromkeys(("tp", "te", "tm", "tz"), _PERIOD),
    "u10": _WIND,
    "v10": _WIND,
    "depth": Quantity("m", _METRES, 0.0, 12_000.0),
    "elevation": Quantity("m", _METRES, -12_000.0, 9_000.0),
    "current": Quantity("m/s", _PER_SECOND, -10.0, 10.0),
    "sea": Quantity("K or °C", "(deg(rees?)?|°)?[ _]?(k|kelvin|c|celsius)", -5.0, 45.0),
}


def identify(name: str, attrs: Mapping[str, object], swell: int = 1) -> Identity | None:
    """By name, else by GRIB identity, else by CF standard name (which ERA5 leaves "unknown").

    GRIB keys are attributes as cfgrib names them. `swell` is a variable's place among several.
    """
    grib_name = _BY_PARAM_ID.get(str(attrs.get("GRIB_paramId")), str(attrs.get("GRIB_shortName")))
    level = (attrs.get("GRIB_typeOfLevel"), attrs.get("GRIB_level"))
    if grib_name in ("u", "v") and (level[0] == "surface" or level == ("heightAboveGround", 10)):
        grib_name += "10"
    if known := next((n for n in (name.lower(), grib_name) if n in _BY_NAME), None):
        owner, role = _BY_NAME[known]
        # ecCodes calls them mean periods, but WAVEWATCH III writes each partition's peak period.
        if attrs.get("GRIB_centre") == "kwbc" and role in ("te_wind", "te_swell"):
            role = role.replace("te_", "tp_")
        if role.endswith("_swell"):
            if swell not in _SWELLS:
                return None
            role = role.replace("swell", _SWELLS[swell])
        return Identity(role, _PREFERENCE[known], owner)
    if (standard := str(attrs.get("standard_name")).strip()) in _BY_STANDARD_NAME:
        return Identity(_BY_STANDARD_NAME[standard], _PREFERENCE[standard], None, True)
    return None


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


def cleaned(role: str, values: NDArray) -> NDArray:
    """In place: kelvins, which no sea has as degrees Celsius, converted, and fills made NaN."""
    if role == "sea_temp":
        values[values > 200] -= 273.15
    values[(values < quantity(role).low) | (values > quantity(role).high)] = np.nan
    return values


def kind_of(role: str) -> str:
    return _KINDS.get(role, "waves")


def family_of(role: str) -> str:
    """The kind, but for depth, which shares the grid and the times of the waves in its file."""
    return "waves" if role == "depth" else kind_of(role)


def lacking(kind: str, roles: Collection[str]) -> list[str]:
    """The needed roles of a kind for which `roles` has no alternative."""
    return [options[0] for options in NEEDS[kind] if not any(role in roles for role in options)]


def download_name(product: str, role: str) -> str:
    """What to tick on the product's download form."""
    if product.startswith(("ERA5", "ECMWF")) and (
        name := next((n for n in ERA5 if ERA5[n].role == role), None)
    ):
        return f"{ERA5[name].request_name} ({name})"
    if product.startswith(COPERNICUS_MARINE):
        for name, known in _NAMES[COPERNICUS_MARINE].items():
            if known == role:
                return name.upper() if kind_of(role) == "waves" else name
    return next(name for name, known in _BY_STANDARD_NAME.items() if known == role)
