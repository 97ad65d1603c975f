"""The folder's metocean files, without opening again those that a run has described."""

from pathlib import Path

from ingest.fetching import local_files
from ingest.metocean import MetoceanFile
from pipelines.increments.files import signature_of, stored_files
from pipelines.warehouse.connections import DATABASE_NAME, open_published
from pipelines.warehouse.schema import format_version, migrations


def weather_files(folder: Path) -> list[MetoceanFile]:
    known = {}
    if (folder / DATABASE_NAME).is_file():
        with open_published(folder) as con:
            current = format_version(con) == max(migrations())
            stored = stored_files(con, "metocean") if current else []
        for file in stored:
            path = folder / file.path
            if file.description and path.is_file() and signature_of(path.stat()) == file.signature:
                known[file.path] = MetoceanFile.from_json(file.description)
    return local_files(folder, known)
