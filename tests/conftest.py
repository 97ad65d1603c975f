import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "rawaves",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("rawaves")


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Tables cached on disk by an earlier version of the code must not pass for today's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAWAVES_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real sample files, which may not be redistributed with the project."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        reason = "the sample files in ../shared/data are absent"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """The demo fleet, run once for all tests and test processes. Do not write to it."""
    from filelock import FileLock

    from pipelines.demo import write_demo
    from pipelines.nightly.run import run_fleet

    base = tmp_path_factory.getbasetemp()
    base = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
    folder = base / "demo"
    with FileLock(base / "demo.lock"):
        if not (folder / "rawaves.duckdb").exists():
            write_demo(folder)
            assert run_fleet(folder, offline=True).problems == ()
    return folder
