"""Models from tank or computed data: fitting them (with the extra `fit`), saving and loading."""

from ingest.ship_files.models import load_metamodels, load_transfer_function, save_model
from rawaves_core.fit.database import seaway_database
from rawaves_core.fit.formula import fit_formula
from rawaves_core.fit.network import fit_network
from rawaves_core.fit.printed import printed_metamodels
from rawaves_core.fit.regression import fit_metamodels
from rawaves_core.fit.samples import samples

__all__ = [
    "fit_formula",
    "fit_metamodels",
    "fit_network",
    "load_metamodels",
    "load_transfer_function",
    "printed_metamodels",
    "samples",
    "save_model",
    "seaway_database",
]
