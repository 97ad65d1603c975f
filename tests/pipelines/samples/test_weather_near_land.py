"""A run on a real ERA5 storm and a simulated forecast after it. The voyages are simulated."""

import shutil
from datetime import datetime

import numpy as np
import pytest
import xarray as xr

from tests.pipelines.nightly.fleets import rows, run, start_fleet, voyage, write_log

pytestmark = pytest.mark.usefixtures("no_reports")


def test_a_lake_gets_its_own_reason_and_a_change_of_product_is_listed(shared_data, tmp_path):
    start_fleet(tmp_path, ("AURORA", "BORA"))
    (tmp_path / "metocean").mkdir(exist_ok=True)
    era5 = shutil.copy(shared_data / "metocean/era5_waves_northsea.nc", tmp_path / "metocean")
    forecast = xr.load_dataset(era5).drop_encoding().assign_attrs(title="AIFS forecast")
    forecast["time"] = forecast.time + np.timedelta64(6, "h")
    forecast.to_netcdf(tmp_path / "metocean/zz.nc")
    start = datetime(2017, 10, 29, 17)
    write_log(tmp_path, "AURORA_a.csv", voyage(1, start, lat=52.85, lon=5.25, heading=135))
    write_log(tmp_path, "BORA_a.csv", voyage(2, start, step_min=1, lat=54, lon=4))
    assert run(tmp_path).exit_status == 0

    reasons = """SELECT DISTINCT vessel_id, 'sheltered' IN reject_reasons,
        'no_waves' IN reject_reasons FROM samples ORDER BY 1"""
    assert rows(tmp_path, reasons) == [("AURORA", True, False), ("BORA", False, False)]
    products = "SELECT vessel_id, product, n_samples FROM wave_products ORDER BY first_utc"
    assert rows(tmp_path, products) == [("BORA", "ERA5", 6), ("BORA", "ECMWF AIFS", 6)]
