"""Simulated GRIB messages, encoded by ecCodes."""

import eccodes
import numpy as np

from tests.ingest.metocean.simulated import LAT, LON


def message(values, edition=1, lat=LAT, lon=LON, **keys):
    """`values` broadcast to (lat, lon), with NaN for land. `keys` are set in their order."""
    handle = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
    grid = {"Nj": len(lat), "Ni": len(lon), "jScansPositively": int(lat[-1] > lat[0])}
    grid |= {"iScansNegatively": int(lon[-1] < lon[0]), "dataDate": 20200301, "dataTime": 0}
    for axis, name, nodes in (("j", "latitude", lat), ("i", "longitude", lon)):
        grid[f"{name}OfFirstGridPointInDegrees"] = float(nodes[0])
        grid[f"{name}OfLastGridPointInDegrees"] = float(nodes[-1])
        grid[f"{axis}DirectionIncrementInDegrees"] = float(abs(nodes[1] - nodes[0]))
    values = np.zeros((len(lat), len(lon))) + values
    packing = {"bitsPerValue": 16, "bitmapPresent": int(np.isnan(values).any())}
    for key, value in (grid | keys | packing).items():
        eccodes.codes_set(handle, key, value)
    values = values.T if keys.get("jPointsAreConsecutive") else values
    eccodes.codes_set_values(handle, np.nan_to_num(values, nan=9999).ravel())
    encoded = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return encoded


def sea(hs_m, edition=1, **options):
    """A total sea under ECMWF's parameter ids."""
    fields = {140229: hs_m, 140230: 90, 140231: 9}
    return b"".join(message(v, edition, paramId=param, **options) for param, v in fields.items())
