"""docker-compose.yml: valid, and its commands work as plain processes. No Docker engine is used."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import pytest
import yaml

from tests.pipelines.flow.services import PROGRAMS, free_port, service, wait_for
from tests.pipelines.nightly.fleets import environment, one, sailing_fleet

ROOT = Path(__file__).parents[3]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_the_file_follows_the_compose_schema():
    command = ["-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    assert subprocess.call([sys.executable, *command, ROOT / "docker-compose.yml"]) == 0


@pytest.mark.parametrize("name", SERVICES)
def test_a_service_is_pinned_checked_unprivileged_and_local(name):
    spec = SERVICES[name]
    image = spec.get("image") or (ROOT / "Dockerfile").read_text().split()[1]
    assert re.search(r":\d+\.\d+", image)
    assert spec["healthcheck"]["test"]
    assert not re.search(r"root|\b0\b", spec["user"])
    assert all(port.startswith("127.0.0.1:") for port in spec.get("ports", []))
    for key, value in spec.get("environment", {}).items():
        if "PASSWORD" in key or "KEY" in key:
            assert re.fullmatch(r"\$\{\w+(:\?.*|:-)\}", value)
        if "AUTH" in key:
            assert re.fullmatch(r"admin:\$\{\w+:\?.*\}", value)


@contextmanager
def postgres(port, password, log):
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
    if not found[-1]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    programs = Path(found[-1]).parent
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as home:
        Path(home, "password").write_text(password)
        if user:
            shutil.chown(home, user)
        options = {"user": user, "cwd": home, "env": os.environ | {"PGPASSWORD": password}}
        initdb = ["-Ddata", "-Uprefect", "-Ascram-sha-256", "--pwfile=password", "-N", "-EUTF8"]
        subprocess.run([programs / "initdb", *initdb], check=True, capture_output=True, **options)
        address = ["-h", "127.0.0.1", "-p", str(port)]
        with service(
            [programs / "postgres", "-D", "data", "-F", "-k", home, *address], log, **options
        ):
            createdb = [programs / "createdb", *address, "-U", "prefect", "prefect"]
            wait_for(
                lambda: not subprocess.run(createdb, capture_output=True, **options).returncode
            )
            yield


def test_the_server_and_runner_commands_complete_a_scheduled_run(tmp_path):
    folder = sailing_fleet(tmp_path / "fleet")
    (folder / "telemetry" / "AURORA_notes.csv").write_text("remark\nall well\n")
    ports = {port: free_port() for port in ("5432", "4200", "8080", "8081")}
    given = {
        "POSTGRES_PASSWORD": "p@ss/word",
        "SERVER_PASSWORD": "s3cret: word",
        "RAWAVES_CRON": "* * * * * */15",
        "CDSAPI_URL": f"http://127.0.0.1:{ports['8080']}/unused",
    }

    def local(text):
        """What Compose and its network would do: fill in variables, hosts, ports and mounts."""
        text = re.sub(r"\b(5432|4200|8080|8081)\b", lambda m: str(ports[m[1]]), text)
        text = re.sub(r"0\.0\.0\.0|(?<=[/@])(server|postgres)(?=:)", "127.0.0.1", text)
        text = re.sub(r"\$\{(\w+):[-?](.*?)\}", lambda m: given.get(m[1], m[2]), text)
        return re.sub("^/fleet", str(folder), text)

    def command(words):
        return [PROGRAMS / words[0], *map(local, words[1:])]

    with ExitStack() as stack:
        stack.enter_context(postgres(ports["5432"], "p@ss/word", tmp_path / "postgres.log"))
        for name in ("server", "runner", "reports"):
            spec = SERVICES[name]
            settings = {key: local(value) for key, value in spec.get("environment", {}).items()}
            env = environment(
                PREFECT_HOME=str(tmp_path / name),
                PREFECT_UI_STATIC_DIRECTORY=str(tmp_path / "ui"),
                PATH=f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}",
                **settings,
            )
            log = tmp_path / f"{name}.log"
            stack.enter_context(service(command(spec["command"]), log, env=env, cwd=folder))
            check = command(spec["healthcheck"]["test"][1:])
            wait_for(
                lambda c=check: not subprocess.run(c, capture_output=True).returncode, pause_s=2
            )

        api = stack.enter_context(
            httpx.Client(base_url=local("http://server:4200/api"), timeout=60)
        )
        assert api.get("/admin/version").status_code == 401
        api.auth = ("admin", given["SERVER_PASSWORD"])
        assert api.post("/flows/filter", json={}).status_code == 403
        token = api.get("/csrf-token", params={"client": "test"}).json()["token"]
        api.headers.update({"Prefect-Csrf-Client": "test", "Prefect-Csrf-Token": token})
        for origin, allowed in ((local("http://localhost:4200"), True), ("http://a.test", False)):
            answer = api.get("/health", headers={"Origin": origin})
            assert ("access-control-allow-origin" in answer.headers) == allowed

        def ended(name):
            query = {"flows": {"name": {"any_": ["rawaves-nightly"]}}}
            runs = api.post("/flow_runs/filter", json=query).json()
            return [run for run in runs if run["state_name"] == name and run["auto_scheduled"]]

        assert "AURORA_notes.csv" in wait_for(lambda: ended("NotClean"))[0]["state"]["message"]
        (folder / "telemetry" / "AURORA_notes.csv").unlink()
        wait_for(lambda: ended("Completed"))
        artifacts = api.post("/artifacts/filter", json={}).json()
        assert any("Sea margin, median" in artifact["data"] for artifact in artifacts)
        tasks = {run["name"].split("-")[0] for run in api.post("/task_runs/filter", json={}).json()}
        assert {"load_logs", "compute_months", "publish"} <= tasks
        assert "feeder" in httpx.get(local("http://127.0.0.1:8080/index.html")).text
    assert one(folder, "SELECT count(*) FROM samples") == 576
