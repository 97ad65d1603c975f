"""Entry point: parse the call, run the subcommand, and turn errors into an exit status."""

import argparse
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pkgutil import iter_modules

from ingest.errors import ConfigError, InputError
from pipelines.cli import fleet, methods
from pipelines.cli.streams import steady_streams
from pipelines.errors import RunError
from pipelines.interrupts import INTERRUPTED, ending_on_interrupt, was_interrupted

# The order of --help. Every module in cli/fleet and cli/methods is a command; others come last.
_ORDER = (
    *("demo", "init", "inspect", "run", "fetch", "report", "query", "predict", "route"),
    *("serve", "forget", "estimate", "fit", "validate"),
)
# Their work is done even if what they print is lost.
_STORING = ("demo", "init", "run", "fetch", "report", "forget")
_EXIT_STATUS = """exit status:
    0  done
    1  failed, and the database is as it was
    2  wrong call or wrong fleet.toml
    3  done, but a file was refused, a download failed or a writer held the database
  130  interrupted"""

log = logging.getLogger("rawaves")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    # --debug is taken anywhere on the line, so no subcommand need declare it.
    debug = "--debug" in words
    with steady_streams() as unwritten:
        arguments = _parser().parse_args([word for word in words if word != "--debug"])
        # Prefect's runner has its own way to stop, which takes its flow runs with it.
        watch = nullcontext() if arguments.command == "serve" else ending_on_interrupt()
        with _messages_on_stderr(debug), watch:
            status = _exit_status(arguments, debug)
    if not unwritten:
        return status
    with steady_streams():
        print(f"Standard output could not be written: {unwritten[0]}", file=sys.stderr)
    return status or (3 if arguments.command in _STORING else 1)


def _exit_status(arguments: argparse.Namespace, debug: bool) -> int:
    try:
        return arguments.run(arguments)
    except (KeyboardInterrupt, Exception) as error:
        if isinstance(error, KeyboardInterrupt) or was_interrupted():
            log.error("Interrupted.")
            return INTERRUPTED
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
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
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
