"""The run's step that fetches weather, and when it has nothing to do."""

from duckdb import DuckDBPyConnection

from ingest.config import Fleet
from ingest.fetching import Fetched
from pipelines.increments.catalogue import Catalogue, load_catalogue
from pipelines.increments.needs import download, plan_downloads
from pipelines.increments.stale import stale_months


def fetch_weather(
    con: DuckDBPyConnection, fleet: Fleet, catalogue: Catalogue, offline: bool
) -> tuple[Fetched, Catalogue]:
    """What was fetched, and the catalogue with those files in it."""
    if offline or not fleet.era5.fetch:
        return Fetched(), catalogue
    fetched = download(plan_downloads(con, fleet, stale_months(con), catalogue), fleet)
    if fetched.files:
        catalogue = load_catalogue(con, fleet.folder, False, catalogue)
    return fetched, catalogue
