"""The steps inside the resistances: spectra, wind, and where a method holds."""

from ingest.ship_files.tank import read_transfer_table
from rawaves_core.calm_water import calm_water_in_range
from rawaves_core.seaway.spectra import directional_spectrum, frequency_spectrum
from rawaves_core.transfer import applicable, band
from rawaves_core.transfer.measured import measured_transfer
from rawaves_core.wind import relative_wind, true_wind, wind_at_reference_height

__all__ = [
    "applicable",
    "band",
    "calm_water_in_range",
    "directional_spectrum",
    "frequency_spectrum",
    "measured_transfer",
    "read_transfer_table",
    "relative_wind",
    "true_wind",
    "wind_at_reference_height",
]
