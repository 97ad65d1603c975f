"""The `[era5]` table of `fleet.toml`. No key is ever part of it."""

from typing import Any
from urllib.parse import urlsplit

from pydantic import BaseModel, ConfigDict, Field, field_validator

LONGEST_PAUSE_S = 600.0


class Era5Settings(BaseModel):
    """What is fetched, from where, and how long a run waits for it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    fetch: bool = Field(True, description="Download the ERA5 data that the tracks still need.")
    wind_for_all: bool = Field(
        False, description="Fetch wind also for ships with an anemometer, to check that against it."
    )
    sea_temperature: bool = Field(
        True, description="Fetch the sea temperature for samples whose log has none."
    )
    zarr: tuple[str, ...] = Field(
        (), description="A Zarr store of ERA5, or several: URLs or folders, tried before the CDS."
    )
    zarr_minutes: float = Field(
        240.0, gt=0, le=10_080, description="Longest time a run spends on each Zarr store."
    )
    parallel_chunks: int = Field(8, ge=1, le=64, description="Zarr chunks in transfer at once.")
    wait_minutes: float = Field(
        120.0,
        ge=0,
        le=10_080,
        description="Longest time a run spends on the CDS. Jobs still queued are resumed next run.",
    )
    parallel_jobs: int = Field(2, ge=1, le=10, description="Jobs in the CDS queue at once.")
    retries: int = Field(
        4, ge=0, le=20, description="Further tries after a busy server, a failed job or a bad file."
    )
    retry_seconds: float = Field(
        15.0, gt=0, le=3600, description="Pause before the first retry; it doubles each time."
    )
    delay_days: float = Field(
        5.0, ge=0, le=365, description="ERA5 lags by this much. Newer samples wait."
    )
    max_fields: int = Field(
        18_000,
        ge=288,
        description="Most variables times hours in one request. The CDS allows about 20,000.",
    )

    def pause_s(self, tries: int) -> float:
        """The pause after `tries` retries in vain."""
        return min(self.retry_seconds * 2.0 ** min(tries, 60), LONGEST_PAUSE_S)

    @field_validator("zarr", mode="before")
    @classmethod
    def _stores(cls, value: Any) -> tuple[str, ...]:
        """No message repeats the value, which may hold a key."""
        stores = list(value) if isinstance(value, list | tuple) else [value]
        for store in stores:
            if not isinstance(store, str) or not store.strip():
                raise ValueError("must be a URL or a folder in quotes, or a list of them")
            if "://" in store:
                _check_url(store.strip())
        return tuple(dict.fromkeys(store.strip() for store in stores))


def _check_url(url: str) -> None:
    if "@" in url or "?" in url:
        raise ValueError(
            "must not hold a user name, a key or a query, for fleet.toml is no place for secrets. "
            "Put the key into RAWAVES_ZARR_KEY or ~/.netrc"
        )
    try:
        parts = urlsplit(url)
        is_valid = parts.scheme in ("https", "http", "gs") and parts.hostname and parts.port != 0
    except ValueError:
        is_valid = False
    if not is_valid:
        raise ValueError("must be a folder, or a URL that starts with https://, http:// or gs://")
