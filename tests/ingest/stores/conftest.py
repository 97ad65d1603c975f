import pytest

from tests.ingest.cds.server import serve
from tests.ingest.stores.server import PASSWORD


@pytest.fixture(autouse=True)
def cds(monkeypatch, tmp_path):
    """The CDS mock, the stores' password, and nothing of whoever runs the tests."""
    absent = str(tmp_path / "absent")
    own = {"CDSAPI_RC": absent, "NETRC": absent, "RAWAVES_ZARR_KEY": PASSWORD}
    own |= {"RAWAVES_ZARR_TOKEN": "", "RAWAVES_ZARR_USER": ""}
    with serve() as server:
        for name, value in (server.env | own).items():
            monkeypatch.setenv(name, value)
        yield server
