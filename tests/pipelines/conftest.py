import shutil

import pytest

from tests.pipelines.nightly.fleets import run, sailing_fleet


@pytest.fixture(scope="session")
def finished_once(tmp_path_factory):
    folder = sailing_fleet(tmp_path_factory.mktemp("finished"))
    assert run(folder).exit_status == 0
    return folder


@pytest.fixture
def finished(finished_once, tmp_path):
    """A fleet folder after its first run, to change at will."""
    return shutil.copytree(finished_once, tmp_path / "fleet")


@pytest.fixture
def no_reports(monkeypatch):
    """For tests of the tables that run many times."""
    monkeypatch.setattr("pipelines.nightly.reports.write_reports", lambda *_, **__: None)
