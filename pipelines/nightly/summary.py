"""What a run did and found, in a few lines."""

from dataclasses import dataclass, replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.findings.summary import finding_lines, split_lines
from pipelines.warehouse.connections import DATABASE_NAME
from pipelines.warehouse.schema import statement

_MOST_LISTED = 10


@dataclass(frozen=True)
class Summary:
    """`problems` are refused files, failed downloads and steps, and unpublished results."""

    text: str
    problems: tuple[str, ...]
    downloads_failed: int

    @property
    def exit_status(self) -> int:
        return 3 if self.problems else 0

    def with_problems(self, problems: list[str]) -> "Summary":
        text = "\n".join([self.text, *(f"NOT CLEAN: {line}" for line in problems)])
        return replace(self, text=text, problems=(*self.problems, *problems))


def summarise(
    con: DuckDBPyConnection, folder: Path, failures: list[str], waiting: list[str], notes: list[str]
) -> Summary:
    """Describe the latest run and the database that it leaves."""
    simulated, files, rows, computed, total, kept, failed, reports = con.execute(
        """SELECT simulated, files_read, rows_read, samples_computed, samples_total, samples_kept,
        downloads_failed, reports_written FROM runs ORDER BY run_id DESC LIMIT 1"""
    ).fetchall()[0]
    lines = ["This fleet and its weather are simulated."] if simulated else []
    if files or computed:
        read = f"{_counted(files, 'file')} and {_counted(rows, 'row')}"
        lines.append(f"Read {read}; computed {_counted(computed, 'sample')}.")
    else:
        lines.append("Nothing new.")
    lines += split_lines(con)
    if total:
        share = f"{kept:,} of {total:,} ten-minute samples ({kept / total:.0%})"
        lines.append(f"The fleet study kept {share}.")
    else:
        lines.append(f"There are no samples yet: put logs into {folder / 'telemetry'}.")
    lines += _rejections(con) + _margins(con) + _missing_waves(con) + _skipped_rows(con) + waiting
    lines += _some(notes) + finding_lines(con)

    refused = refusals(con)
    problems = [*refused, *failures]
    if problems:
        lines += ["", f"NOT CLEAN: {len(refused)} refused, {len(failures)} failed."]
        lines += _some(refused, ": see source_files") + _some(failures)
    lines += ["", f"Database: {folder / DATABASE_NAME}"]
    if reports:
        lines.append(f"Reports:  {folder / 'reports' / 'index.html'}")
    return Summary("\n".join(lines), tuple(problems), failed)


def refusals(con: DuckDBPyConnection) -> list[str]:
    query = "SELECT path, message FROM source_files WHERE present AND status = 'refused' ORDER BY 1"
    return [
        f"Refused {message}" if message.startswith(path) else f"Refused {path}: {message}"
        for path, message in con.execute(query).fetchall()
    ]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _some(lines: list[str], where: str = "") -> list[str]:
    more = len(lines) - _MOST_LISTED
    return lines[:_MOST_LISTED] + ([f"... and {more:,} more{where}."] if more > 0 else [])


def _rejections(con: DuckDBPyConnection) -> list[str]:
    rows = con.execute(
        "SELECT reason, sum(n_samples) FROM store.rejections GROUP BY 1 ORDER BY 2 DESC, 1"
    ).fetchall()
    title = ["Rejected, by reason (a sample can have several):"] if rows else []
    return title + [f"  {reason:<14}{count:>12,}" for reason, count in rows]


def _margins(con: DuckDBPyConnection) -> list[str]:
    rows = con.execute("SELECT class_id, basis, q50, q10, q90 FROM sea_margins").fetchall()
    if not rows:
        return []
    cells = {(name, basis): "{:6.1%} ({:.1%} to {:.1%})".format(*q) for name, basis, *q in rows}
    names = sorted({name for name, _ in cells})
    table = [("class", "theory", "empirical")] + [
        (name, cells.get((name, "theory"), "none"), cells.get((name, "empirical"), "none"))
        for name in names
    ]
    first, second = (max(len(row[i]) for row in table) for i in (0, 1))
    title = "Sea margin, median (10th to 90th percentile):"
    return [title] + [f"  {a:<{first}}  {b:<{second}}  {c}" for a, b, c in table]


def _missing_waves(con: DuckDBPyConnection) -> list[str]:
    count, first, last, south, north, *longitudes = con.execute(
        statement("missing_waves")
    ).fetchall()[0]
    if not count:
        return []
    # Of the two ways to go round, with the seam at 180° or at 0°, name the shorter.
    west, east = min(longitudes[:2], longitudes[2:], key=lambda pair: pair[1] - pair[0])
    area = (
        f"{_degrees(south, 'NS')} to {_degrees(north, 'NS')}, "
        f"{_degrees(west, 'EW')} to {_degrees(east, 'EW')}"
    )
    return [
        f"No wave file covers {count:,} samples. They need {first:%Y-%m-%d %H:%M} to "
        f"{last:%Y-%m-%d %H:%M} UTC, {area}.",
        "  `rawaves fetch` downloads that from ERA5, which runs five days behind.",
    ]


def _degrees(value: float, letters: str) -> str:
    signed = value - 360 if value > 180 else value
    return f"{abs(signed):g}°{letters[signed < 0]}"


def _skipped_rows(con: DuckDBPyConnection) -> list[str]:
    files, rows = con.execute(
        """SELECT count(*), sum(rows_skipped) FROM source_files
        WHERE present AND status = 'loaded' AND rows_skipped > 0"""
    ).fetchall()[0]
    if not files:
        return []
    return [f"Skipped {_counted(rows, 'row')} in {_counted(files, 'file')}: see source_files."]
