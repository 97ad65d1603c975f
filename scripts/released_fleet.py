"""Write the small simulated fleet folder that the tests upgrade, with the code of an old release.

mkdir old && git archive 35968fb | tar -x -C old
PYTHONPATH=old python scripts/released_fleet.py tests/pipelines/nightly/format_3.tar.xz
"""

import shutil
import sys
import tarfile
import tempfile
from datetime import timedelta
from pathlib import Path

import duckdb
import polars as pl
from tests.run.fleets import START, run, start_fleet, voyage, write_log, write_waves

_ANALYST = """
CREATE TABLE bunkers AS SELECT 'AURORA' AS vessel_id, 412.5 AS tonnes;
CREATE VIEW mean_speeds AS SELECT vessel_id, round(avg(stw_kt), 1) AS kt FROM samples GROUP BY 1;
CREATE MACRO knots(ms) AS ms * 3600 / 1852;
"""


def write_fleet(folder: Path) -> None:
    """A ship with wave files, one whose logger reuses a name, and one that has been sold."""
    start_fleet(folder, ["AURORA", "BOREAS", "SOLD"])
    write_waves(folder, start=START + timedelta(hours=30), hours=37)
    log = voyage(36, START + timedelta(hours=30))
    log = log.with_columns(fuel_kg_h=(pl.col("power_kw") * 0.18).round(1), sea_temp_c=24.5)
    write_log(folder, "AURORA/a.csv", log)
    write_log(folder, "SOLD/a.csv", voyage(6, START + timedelta(hours=30), seed=2))
    rolling = voyage(12, seed=1, lat=10.0).with_columns(hs_m=2.0, tp_s=8.0, wave_dir_deg=70.0)
    write_log(folder, "BOREAS/latest.csv", rolling[:36])
    run(folder)
    start_fleet(folder, ["AURORA", "BOREAS"])
    write_log(folder, "BOREAS/latest.csv", rolling[36:])
    with duckdb.connect(folder / "rawaves.duckdb") as con:
        con.execute(_ANALYST)
    run(folder)
    shutil.rmtree(folder / "reports")


def _anonymous(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(sys.argv[1], "w:xz") as archive:
        write_fleet(Path(scratch))
        archive.add(scratch, "fleet", filter=_anonymous)
