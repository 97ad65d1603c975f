"""Which Prefect API a flow reports to: the user's, as Prefect itself finds it, or else our own."""

import gc
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from pipelines.errors import RunError
from pipelines.flow.private_api import START_LIMIT_S, PrivateApi, is_proxy_setting

_NO_ANALYTICS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
_LOOPBACK = ("127.0.0.1", "localhost", "::1")
_LIBRARIES = ("rawaves_core.seaway.batches", "xarray", "netCDF4", "h5py")


@contextmanager
def prefect_settings() -> Iterator[Any]:
    """The user's: from the environment, .env, prefect.toml, pyproject.toml or the active profile.

    Enter this before importing Prefect, which reads them only then.
    """
    with _environment(_NO_ANALYTICS):
        home = Path(os.path.expanduser("~/.prefect"))  # noqa: PTH111  It never raises.
        had_home = home.exists()
        try:
            with _importing(), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Failed to create the Prefect home")
                from prefect.settings import get_current_settings

                settings = get_current_settings()
        except ValueError as error:
            raise RunError(f"Prefect cannot use its settings: {error}") from error
        if not had_home and not settings.api.url:
            with suppress(OSError):
                home.rmdir()
        yield settings


@contextmanager
def prefect_api(own: PrivateApi | None, *, offline: bool) -> Iterator[None]:
    """Within this, flows report to the user's API, or to `own` if the settings name none."""
    with ExitStack() as stack:
        settings = stack.enter_context(prefect_settings())
        if settings.api.url and own:
            own.stop()
        elif own:
            stack.enter_context(_reporting_to(own, settings))
        stack.enter_context(_client(offline))
        yield


@contextmanager
def _reporting_to(own: PrivateApi, settings: Any) -> Iterator[None]:
    from prefect import settings as names

    # Nobody can look at this server's records, so only states go to it.
    quiet: dict[Any, Any] = {
        names.PREFECT_HOME: own.home,
        names.PREFECT_LOGGING_TO_API_ENABLED: False,
    }
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        quiet[names.PREFECT_LOGGING_LEVEL] = "CRITICAL"
    with names.temporary_settings(quiet):
        # What the run will need loads while the API starts on another core.
        with _importing():
            for name in ("pipelines.flow.nightly", *_LIBRARIES):
                import_module(name)
        from prefect.events.clients import NullEventsClient
        from prefect.events.worker import EventsWorker

        chosen_s = settings.server.ephemeral.startup_timeout_seconds
        default_s = type(settings.server.ephemeral).model_fields["startup_timeout_seconds"].default
        address: dict[Any, Any] = {
            names.PREFECT_API_URL: own.url(START_LIMIT_S if chosen_s == default_s else chosen_s),
            names.PREFECT_API_AUTH_STRING: own.secret,
            names.PREFECT_CLIENT_CSRF_SUPPORT_ENABLED: False,
        }
        theirs = (
            names.PREFECT_API_KEY,
            names.PREFECT_CLIENT_CUSTOM_HEADERS,
            names.PREFECT_DEFAULT_RESULT_STORAGE_BLOCK,
        )
        with names.temporary_settings(address, restore_defaults=theirs):
            EventsWorker.set_client_override(NullEventsClient)
            try:
                yield
            finally:
                EventsWorker.set_client_override(None)


@contextmanager
def _client(offline: bool) -> Iterator[None]:
    """The client that the flow and its tasks will share. It reaches this machine by no proxy.

    NO_PROXY is not enough: httpx sets up every proxy that is named, and fails on many.
    """
    from httpx import HTTPStatusError, TransportError
    from prefect.context import SyncClientContext
    from prefect.settings import get_current_settings

    local = urlsplit(get_current_settings().api.url).hostname in _LOOPBACK
    proxies: dict[str, str | None] = {n: None for n in os.environ if local and is_proxy_setting(n)}
    with ExitStack() as stack:
        try:
            with _environment(proxies):
                stack.enter_context(SyncClientContext())
                if proxies:
                    _start_events()
        except (RuntimeError, ImportError, ValueError) as error:
            raise _unusable(error) from error
        if proxies and not offline:  # The downloads need them.
            exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
            proxies = {"no_proxy": ",".join(filter(None, [exempt, *_LOOPBACK[:2]]))}
        stack.enter_context(_environment(proxies))
        try:
            yield
        except (HTTPStatusError, TransportError) as error:
            raise _unusable(error) from error


def _start_events() -> None:
    """Prefect's event service makes a client of its own, even where it sends nothing."""
    from prefect.events import Event, Resource
    from prefect.events.clients import NullEventsClient
    from prefect.events.worker import EventsWorker

    worker = EventsWorker.instance()
    if worker.client_type is NullEventsClient:
        resource = Resource({"prefect.resource.id": "rawaves"})
        worker.send(Event(event="rawaves.started", resource=resource))
        worker.wait_until_empty()


def _unusable(error: Exception) -> RunError:
    return RunError(
        f"Prefect's API cannot be used: {str(error).partition(chr(10))[0]}\n"
        "`prefect config view` shows where its address and key are set. A run needs neither."
    )


@contextmanager
def _environment(changes: Mapping[str, str | None]) -> Iterator[None]:
    def apply(values: Mapping[str, str | None]) -> None:
        for name, value in values.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value

    before = {name: os.environ.get(name) for name in changes}
    apply(changes)
    try:
        yield
    finally:
        apply(before)


@contextmanager
def _importing() -> Iterator[None]:
    """Modules live to the end, so the collector need never look at them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
