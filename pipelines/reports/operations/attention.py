"""The table `findings` on the pages."""

from collections import defaultdict
from dataclasses import dataclass

from pipelines.findings.kinds import TOPICS
from pipelines.reports.operations.today import Today
from pipelines.reports.parts.content import FLEET, Section, Subject, Table
from pipelines.reports.parts.roster import Roster
from pipelines.reports.parts.rows import Record

_MOST_TASKS, _MOST_FILES = 4, 200


@dataclass(frozen=True)
class Task:
    """The findings of one kind, as a line of the first screen."""

    severity: str
    topic: str
    subjects: list[Subject]
    text: str


@dataclass(frozen=True)
class Attention:
    """A page has the findings of its subject, of all under it, and of a vessel's class."""

    pages: dict[Subject, list[Record]]
    refused: list[tuple[str, str]]

    def tasks(self, page: Subject) -> list[Task]:
        """The most pressing. Of the minor findings, only the input that would help most."""
        kinds = defaultdict(list)
        for row in self.pages[page]:
            if row["severity"] != "low" or row["code"] == "best_input":
                kinds[row["severity"], row["code"]].append(row)
        tasks = []
        for (severity, code), rows in kinds.items():
            if code == "best_input":  # The wish that most vessels share.
                alike = defaultdict(list)
                for row in rows:
                    alike[row["message"]].append(row)
                rows = max(alike.values(), key=len)
            text = rows[0]["action"]
            # What a cleaning saves is the page's headline.
            if code == "best_input" or (len(rows) == 1 and code != "clean_hull"):
                text = f"{rows[0]['message']} {text}"
            subjects = [subject for subject in map(_subject, rows) if subject != page]
            tasks.append(Task(severity, TOPICS[code], subjects, text))
        # A vessel's page always names that input.
        last = tasks[-1:] if page.kind == "vessel" and tasks[_MOST_TASKS:] else []
        return tasks[: _MOST_TASKS - len(last)] + last

    def section(self, page: Subject) -> Section:
        rows: list[list[str | Subject]] = [
            [
                _subject(row),
                row["severity"],
                TOPICS[row["code"]],
                str(row["first_seen"].date()),
                row["message"],
                row["action"],
            ]
            for row in self.pages[page]
        ]
        columns = ["For", "Severity", "Kind", "First seen", "Finding", "What to do"]
        blocks = [Table("Findings", "The most pressing first.", columns, rows)] if rows else []
        if page == FLEET and self.refused:
            caption = "Nothing new from these is in the results."
            if self.refused[_MOST_FILES:]:
                caption += " The view source_files has the rest."
            blocks.append(
                Table("Refused files", caption, ["File", "Why"], self.refused[:_MOST_FILES])
            )
        return Section("What needs attention", blocks=blocks)


def _subject(row: Record) -> Subject:
    if row["vessel_id"] is not None:
        return Subject("vessel", row["vessel_id"])
    return FLEET if row["class_id"] is None else Subject("class", row["class_id"])


def sort_findings(roster: Roster, today: Today) -> Attention:
    pages: dict[Subject, list[Record]] = {page: [] for page in roster.subjects()}
    for row in today.findings:
        if (subject := _subject(row)) in roster:
            below = roster.children(subject) if subject.kind == "class" else []
            for page in (subject, *roster.parents(subject), *below):
                pages[page].append(row)
    return Attention(pages, today.refused)
