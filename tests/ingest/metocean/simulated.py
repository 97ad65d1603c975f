"""Simulated wave files whose fields are linear, so that interpolation has an exact answer."""

import numpy as np
import xarray as xr

from ingest.metocean import describe, sample
from ingest.metocean.era5_layout import write_era5

START = np.datetime64("2020-03-01T00", "s")
HOURS, LAT, LON = np.arange(6), np.arange(12, 9.9, -0.5), np.arange(20, 22.1, 0.5)


def at(hours):
    return START + (np.asarray(hours, float) * 3.6e9).astype("m8[us]")


def hs_m(hours, lat, lon):
    """Linear, but for kinks on the meridians 0° and 180°, which are grid lines."""
    return 2 + 0.05 * hours + 0.02 * lat + 0.01 * np.abs((lon + 180) % 360 - 180)


def write(path, hours=HOURS, lat=LAT, lon=LON, expver="0001", **fields):
    """A file of totals in the new layout. A field given as None is left out."""
    hours, lat, lon = map(np.asarray, (hours, lat, lon))
    totals = {"swh": hs_m(hours[:, None, None], lat[:, None], lon), "mwd": 90, "pp1d": 9}
    fields = {name: values for name, values in (totals | fields).items() if values is not None}
    write_era5(path, at(hours), lat, lon, fields, expver)
    return path


def dataset(folder, **options):
    """The same as an xarray dataset, to be saved in some other form."""
    path = write(folder / "scratch.nc", **options)
    data = xr.load_dataset(path).drop_vars(["number", "expver"]).drop_encoding()
    path.unlink()
    return data


def save_old_layout(data, path):
    """NetCDF3, with each variable packed into int16 over its own range."""
    data = data.rename(valid_time="time")
    encoding = {"time": {"units": "hours since 1900-01-01", "dtype": "int32"}}
    encoding |= {name: {"dtype": "float32"} for name in ("latitude", "longitude")}
    for name, array in data.data_vars.items():
        low, high = float(array.min()), float(array.max()) + 0.1
        packing = {"scale_factor": (high - low) / 65000, "add_offset": (high + low) / 2}
        encoding[name] = {"dtype": "int16", "_FillValue": -32767, **packing}
    data.to_netcdf(path, format="NETCDF3_64BIT", encoding=encoding)
    return path


def catalogue(folder):
    return [describe(folder, path.name) for path in sorted(folder.iterdir())]


def look(folder, hours, lat, lon):
    frame, refused = sample(folder, catalogue(folder), at(hours), lat, lon)
    assert refused == {}
    return frame
