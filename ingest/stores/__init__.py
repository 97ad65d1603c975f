"""ERA5 from Zarr stores: the chunks that tracks touch, cut into files like those of the CDS."""

from ingest.stores.access import StoreError
from ingest.stores.blocks import Plan, plan
from ingest.stores.copying import copy
from ingest.stores.grids import open_store

__all__ = ["Plan", "StoreError", "copy", "open_store", "plan"]
