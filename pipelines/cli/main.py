"""Entry point: parse the call, run the subcommand, and turn errors into an exit status."""

import argparse
import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pkgutil import iter_modules

from ingest.errors import ConfigError, InputError
from pipelines.cli import fleet, methods
from pipelines.errors import RunError

# The order of --help. Every module in cli/fleet and cli/methods is a command; others come last.
_ORDER = (
    *("demo", "init", "inspect", "run", "fetch", "report", "query", "predict", "route"),
    *("serve", "forget", "estimate", "fit", "validate"),
)
_EXIT_STATUS = """exit status:
  0  done
  1  failed, and the database is as it was
  2  wrong call or wrong fleet.toml
  3  done, but a file was refused or a download failed"""

log = logging.getLogger("rawaves")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # --debug is taken anywhere on the line, so no subcommand need declare it.
    debug = "--debug" in words
    arguments = _parser().parse_args([word for word in words if word != "--debug"])
    with _messages_on_stderr(debug):
        return _exit_status(arguments, debug)


def _exit_status(arguments: argparse.Namespace, debug: bool) -> int:
    try:
        return arguments.run(arguments)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        log.error("Interrupted.")
        return 130
    except Exception as error:
        if isinstance(error, ConfigError | InputError | RunError | OSError):
            log.error("%s", error, exc_info=debug)
        else:
            hint = "" if debug else " Add --debug to see where."
            log.error("Failed with %s: %s.%s", type(error).__name__, error, hint, exc_info=debug)
        return 2 if isinstance(error, ConfigError) else 1


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from importlib.metadata import version

        print(f"rawaves {version('rawaves')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rawaves",
        description="What waves, wind and fouling cost a fleet. Start with `rawaves demo`.",
        epilog=_EXIT_STATUS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version")
    parser.add_argument("--debug", action="store_true", help="show details and tracebacks")
    subparsers = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in _commands():
        import_module(module).add_parser(subparsers)
    return parser


def _commands() -> list[str]:
    found = {
        module.name: f"{package.__name__}.{module.name}"
        for package in (fleet, methods)
        for module in iter_modules(package.__path__)
    }
    return [found[name] for name in dict.fromkeys([*_ORDER, *found]) if name in found]


@contextmanager
def _messages_on_stderr(debug: bool) -> Iterator[None]:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    handler, level = logging.StreamHandler(sys.stderr), log.level
    log.addHandler(handler)
    log.setLevel(logging.DEBUG if debug else logging.INFO)
    # Prefect puts a handler on the root logger, which would say everything twice.
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = True
