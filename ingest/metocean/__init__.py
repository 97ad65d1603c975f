"""Weather, depth and current files: what they hold, and their values along a track."""

from ingest.metocean.catalogue import MetoceanFile, incomplete
from ingest.metocean.layouts import describe
from ingest.metocean.opening import is_metocean, looks_like_metocean
from ingest.metocean.sampling import sample

__all__ = ["MetoceanFile", "describe", "incomplete", "is_metocean", "looks_like_metocean", "sample"]
