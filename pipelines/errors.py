"""The failure that stops a command with exit status 1."""


class RunError(Exception):
    """The work could not be done, and the database is as it was. The message says what to do."""
