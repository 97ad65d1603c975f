"""Install rawaves into .venv with the pinned dependencies, then run the demo or the tests.

    python3 scripts/start.py demo [DIR]
    python3 scripts/start.py test [pytest arguments]
    python3 scripts/start.py install        only install, with the developers' tools

Needs Python 3.11 or later and nothing else. What is installed already is not installed again.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LOCK = ROOT / "requirements.lock"
# The tests open the database in an analyst's older client, which cannot share the environment.
OLD_DUCKDB = "duckdb==1.1.3" if sys.version_info < (3, 14) else "duckdb==1.4.3"
# One process more than a small machine has cores, since some tests wait for servers.
PARALLEL = ("-n", "3", "--dist", "worksteal")


def pip(*arguments: object) -> None:
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", *map(str, arguments)], check=True)


def install(for_tests: bool) -> None:
    stamp = VENV / ("installed-dev" if for_tests else "installed")
    wanted = hashlib.sha256(LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}; the first time takes a few minutes.", file=sys.stderr)
    if not any(VENV.glob("*/pip*")):
        make_environment()
    # Python compiles the few modules that are used in less time than pip compiles them all.
    project = f"{ROOT}[dev]" if for_tests else ROOT
    pip("--no-compile", "--constraint", LOCK, "--editable", project)
    if for_tests:
        pip("--upgrade", "--no-deps", "--target", VENV / "duckdb1", OLD_DUCKDB)
    stamp.write_text(wanted)


def make_environment() -> None:
    try:
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
    except (subprocess.CalledProcessError, SystemExit):
        sys.exit("This Python lacks its venv module. On Debian or Ubuntu: apt install python3-venv")


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("rawaves needs Python 3.11 or later.")
    command, *rest = sys.argv[1:] or [""]
    if command not in ("demo", "test", "install"):
        sys.exit(__doc__)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    install(for_tests=command != "demo")
    if command == "demo":
        return subprocess.call([PYTHON.with_name("rawaves"), "demo", *rest])
    if command == "test":
        return subprocess.call([PYTHON, "-m", "pytest", "-q", *PARALLEL, *rest], cwd=ROOT)
    return 0


if __name__ == "__main__":
    sys.exit(main())
