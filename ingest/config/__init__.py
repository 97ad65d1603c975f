"""`fleet.toml`: read, checked as a whole, and resolved into ships and methods."""

from ingest.config.fleet import Fleet, load_fleet
from ingest.config.template import TEMPLATE
from ingest.config.vessel import Vessel
from ingest.config.vessel_class import VesselClass

__all__ = ["TEMPLATE", "Fleet", "Vessel", "VesselClass", "load_fleet"]
