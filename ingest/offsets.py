"""A released import path; the code is in `ingest.ship_files.offsets`."""

from ingest.ship_files.offsets import read_offsets

__all__ = ["read_offsets"]
