"""The world's coast: what is land, and which water an open-sea model cannot speak for."""

from ingest.metocean.coast.land import on_land

__all__ = ["on_land"]
