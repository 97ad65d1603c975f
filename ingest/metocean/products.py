"""Whose data a variable is, and whether it is a forecast, from what its file says of itself."""

import re
from collections.abc import Mapping

from ingest.metocean.variables import COPERNICUS_MARINE, GFS, GFS_WAVE

_ECMWF_CLASSES = {"ea": "ERA5", "ei": "ERA-Interim", "ai": "ECMWF AIFS", "od": "ECMWF IFS"}
_REANALYSES = ("ERA5", "ERA-Interim")
# NCEP's generating processes (Office Note 388, table A). GFS-Wave is WAVEWATCH III, and its
# messages say the same as those of the multi-grid model that it replaced.
_NCEP_PROCESSES = {11: GFS_WAVE, 81: GFS, 82: GFS, 96: GFS}
# A model's title often names what drives it, so the usual drivers come last.
_MENTIONS = {
    "GEBCO": "gebco",
    "ETOPO": "etopo",
    "EMODnet": "emodnet",
    "HYCOM": "hycom",
    GFS_WAVE: "gfs.?wave",
    "WAVEWATCH III": "wavewatch|ww3",
    COPERNICUS_MARINE: "cmems|copernicus marine|mercator ocean",
    "ECMWF AIFS": "aifs",
    "ERA5": "era-?5",
    GFS: r"\bgfs",
}
_ABOUT = ("title", "source", "product", "institution", "cmems_product_id", "subset:productId")


def product_of(
    named_by: str | None, attrs: Mapping[str, object], is_waves: bool
) -> tuple[str, bool]:
    """`attrs` are the file's and the variable's; `named_by` is the product whose name it has."""
    about = " ".join(str(attrs.get(key, "")) for key in _ABOUT).lower()
    centre = attrs.get("GRIB_centre")
    if centre == "ecmf" and "GRIB_marsClass" in attrs:
        product = _ECMWF_CLASSES.get(str(attrs["GRIB_marsClass"]), "ECMWF")
        return product, product not in _REANALYSES
    if centre == "kwbc":
        process = attrs.get("GRIB_generatingProcessIdentifier", 11 if is_waves else 96)
        return _NCEP_PROCESSES.get(int(str(process)), "NOAA NCEP"), True
    is_forecast = attrs.get("GRIB_dataType") in ("fc", "cf", "pf") or (
        "forecast" in about.replace("weather forecasts", "")
        and not re.search("reanalysis|hindcast|multiyear|era-?5", about)
    )
    if centre not in (None, "ecmf") and named_by in (None, "ERA5"):
        return str(attrs.get("GRIB_centreDescription", centre)).strip(), is_forecast
    product = named_by if named_by not in (None, "ERA5") else _mentioned(named_by, attrs, about)
    if product in (GFS, GFS_WAVE, "ECMWF AIFS"):
        return product, True
    if is_forecast and product in ("ERA5", COPERNICUS_MARINE):
        return f"{'ECMWF' if product == 'ERA5' else product} forecast", True
    return product, is_forecast


def _mentioned(named_by: str | None, attrs: Mapping[str, object], about: str) -> str:
    for product, pattern in _MENTIONS.items():
        if re.search(pattern, about):
            return product
    institution = " ".join(str(attrs.get("institution", "")).split())
    # Others use `swh` and `sst` too. The CDS's old files name no institution.
    is_ecmwf = attrs.get("GRIB_centre") == "ecmf" or re.search("ecmwf|european centre", about)
    if named_by == "ERA5" and (is_ecmwf or not institution):
        return "ERA5"
    return institution[:60] or "unnamed"
