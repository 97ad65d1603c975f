"""The one import, and the import paths that earlier releases showed."""

import subprocess
import sys
from importlib import import_module

import pytest

import rawaves
import rawaves_core

RELEASED = {
    "rawaves_core": "Ship WaveSystem added_resistance calm_water_resistance transfer_function "
    "wind_resistance",
    "rawaves_core.calm_water": "calm_water_in_range",
    "rawaves_core.wind": "true_wind relative_wind wind_at_reference_height",
    "rawaves_core.hull": "Hull hydrostatics waterline particulars scale_hull wigley_hull "
    "merchant_hull",
    "rawaves_core.strip": "motions",
    "rawaves_core.seaway.spectra": "directional_spectrum",
    "rawaves_core.transfer": "applicable band",
    "rawaves_core.transfer.measured": "measured_transfer",
    "rawaves_core.fit.samples": "samples",
    "rawaves_core.fit.formula": "fit_formula",
    "rawaves_core.fit.network": "fit_network",
    "rawaves_core.fit.database": "seaway_database",
    "rawaves_core.fit.regression": "fit_metamodels",
    "rawaves_core.fit.printed": "printed_metamodels",
    "ingest.models": "save_model load_transfer_function load_metamodels",
    "ingest.offsets": "read_offsets",
    "ingest.tank": "read_transfer_table",
    "pipelines.demo": "write_demo",
    "pipelines.cli.main": "main",
}


@pytest.mark.parametrize("module", RELEASED)
def test_a_released_path_still_leads_to_its_names_and_so_does_the_one_import(module):
    doors = rawaves, rawaves.hulls, rawaves.physics, rawaves.fit
    for name in RELEASED[module].split():
        assert callable(getattr(import_module(module), name))
        assert name == "main" or any(name in door.__all__ for door in doors)


def test_every_name_of_the_core_is_there_and_documented():
    assert set(rawaves_core.__all__) <= set(dir(rawaves))
    assert [name for name in rawaves.__all__ if not getattr(rawaves, name).__doc__] == []
    with pytest.raises(AttributeError):
        rawaves.Shipp  # noqa: B018


def loaded(code, *arguments):
    heavy = "{'numpy', 'polars', 'duckdb', 'numba', 'prefect'}"
    script = f"import sys, rawaves; {code}; print(*sorted({heavy} & set(sys.modules)))"
    return subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).split()


def test_the_import_loads_no_library_and_connecting_no_prefect(demo_folder):
    assert loaded("pass") == []
    assert "prefect" not in loaded("rawaves.connect(sys.argv[1]); rawaves.Ship", demo_folder)
