"""The two ways in which input can be wrong. Messages give the file, row, cause and fix."""


class InputError(Exception):
    """A user's file cannot be used. The run refuses that file and goes on."""


class ConfigError(Exception):
    """`fleet.toml` or the call is wrong. Nothing is done, and the exit status is 2."""


class EmptyLogError(InputError):
    """A log of no bytes, blanks or a header only. Unlike a broken one, it withdraws its rows."""
