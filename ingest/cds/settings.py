"""The `[era5]` table of `fleet.toml`. The CDS key is never part of it."""

from pydantic import BaseModel, ConfigDict, Field


class Era5Settings(BaseModel):
    """What is fetched from the Climate Data Store, and how long a run waits for it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    fetch: bool = Field(True, description="Download the ERA5 data that the tracks still need.")
    wind_for_all: bool = Field(
        False, description="Fetch wind also for ships with an anemometer, to check that against it."
    )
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
