"""Whose Prefect API a run uses, and that the user's settings stay out of our own."""

import os
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import pytest

from pipelines.errors import RunError
from pipelines.flow.api_process import keep_template, take_template
from pipelines.flow.private_api import private_api
from tests.pipelines.flow.services import RAWAVES, free_port
from tests.pipelines.nightly.fleets import environment, one

URL = """from pipelines.flow.server import prefect_settings
with prefect_settings() as settings: print(settings.api.url)"""


@pytest.fixture
def user(tmp_path):
    """The options of a process that runs in an account of its own."""
    (tmp_path / ".prefect").mkdir()
    env = environment(HOME=str(tmp_path), USERPROFILE=str(tmp_path))
    return {"env": env, "cwd": tmp_path, "capture_output": True, "text": True}


@pytest.mark.parametrize(
    ("name", "text"),
    [(".env", "PREFECT_API_URL={}"), ("prefect.toml", '[api]\nurl = "{}"')],
)
def test_an_api_named_in_a_file_is_found(user, tmp_path, name, text):
    (tmp_path / name).write_text(text.format("http://127.0.0.1:9/api"))
    assert subprocess.run([sys.executable, "-c", URL], **user).stdout == "http://127.0.0.1:9/api\n"


def test_a_cloud_login_is_used_and_its_refusal_is_told_plainly(user, finished, tmp_path):
    seen = []

    class Cloud(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append((self.path, self.headers["Authorization"]))
            self.send_error(401)

        do_POST = do_GET

    with HTTPServer(("127.0.0.1", 0), Cloud) as mock:
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        cloud = f"http://127.0.0.1:{mock.server_port}/api"
        (tmp_path / ".prefect" / "profiles.toml").write_text(
            f'active = "work"\n[profiles.work]\nPREFECT_CLOUD_API_URL = "{cloud}"\n'
            f'PREFECT_API_URL = "{cloud}/accounts/a/workspaces/w"\nPREFECT_API_KEY = "pnu_key"\n'
        )
        done = subprocess.run([*RAWAVES, "run", finished, "--offline"], **user)
        mock.shutdown()
    assert seen[0][0].startswith("/api/accounts/a/workspaces/w/")
    assert seen[0][1] == "Bearer pnu_key"
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "prefect config view" in done.stderr
    assert "pnu_key" not in done.stderr


def test_neither_server_settings_nor_proxies_reach_our_own_api(user, finished, tmp_path):
    theirs, odd = tmp_path / "theirs.db", tmp_path / "temp?"
    odd.mkdir()
    (tmp_path / ".env").write_text("PREFECT_SERVER_API_BASE_PATH=/elsewhere")
    (tmp_path / "prefect.toml").write_text("[server.api]\ncsrf_protection_enabled = true")
    user["env"] |= {
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": f"sqlite+aiosqlite:///{theirs}",
        "PREFECT_SERVER_API_AUTH_STRING": "admin:theirs",
        "PREFECT_API_AUTH_STRING": "admin:theirs",
        "PREFECT_API_KEY": "pnu_key",
        "ALL_PROXY": f"socks5://127.0.0.1:{free_port()}",
        "http_proxy": f"http://127.0.0.1:{free_port()}",
        "TMPDIR": str(odd),
    }
    folder = finished.rename(tmp_path / "fleet?")
    done = subprocess.run([*RAWAVES, "run", folder], **user)
    assert (done.returncode, "ERROR" in done.stderr) == (0, False), done.stderr
    assert one(folder, "SELECT count(*) FROM runs") == 2
    assert not theirs.exists()


def test_our_own_api_wants_its_secret_allows_no_origin_and_has_a_time_limit():
    with private_api() as api, httpx.Client(trust_env=False, timeout=60) as client:
        with pytest.raises(RunError, match="did not start within"):
            api.url(0)
        flows = f"{api.url()}/flows/filter"
        assert client.post(flows, json={}).status_code == 401
        login, origin = tuple(api.secret.split(":")), {"Origin": "http://a.test"}
        answer = client.post(flows, json={}, auth=login, headers=origin)
        assert (answer.json(), answer.headers.get("access-control-allow-origin")) == ([], None)
    assert api.process.poll() is not None
    assert any(name.startswith("prefect-") for name in os.listdir(os.environ["RAWAVES_CACHE_DIR"]))  # noqa: PTH208


@pytest.mark.parametrize("damage", [None, "empty", "cut", "table gone", "missing"])
def test_only_a_sound_template_is_taken(tmp_path, damage):
    made, template, taken = (tmp_path / name for name in ("made", "prefect-3.db", "taken"))
    with closing(sqlite3.connect(made)) as con:
        con.executescript("CREATE TABLE alembic_version AS SELECT 'a'; CREATE TABLE flow (id)")
    keep_template(made, template)
    if damage in ("empty", "cut"):
        template.write_bytes(template.read_bytes()[: 5000 * (damage == "cut")])
    elif damage == "table gone":
        with closing(sqlite3.connect(template)) as con:
            con.executescript("DROP TABLE flow")
    elif damage:
        template.unlink()
    assert take_template(template, taken) == taken.exists() == (damage is None)
