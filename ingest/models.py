"""A released import path; the code is in `ingest.ship_files.models`."""

from ingest.ship_files.models import (
    is_model_file,
    load_metamodels,
    load_transfer_function,
    save_model,
)

__all__ = ["is_model_file", "load_metamodels", "load_transfer_function", "save_model"]
