"""ERA5 from the Climate Data Store: what the tracks still need, and fetching it."""

from ingest.cds.downloading import Fetched, download
from ingest.cds.planning import coarsen, plan
from ingest.cds.request import Request

__all__ = ["Fetched", "Request", "coarsen", "download", "plan"]
