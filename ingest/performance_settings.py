"""The `[performance]` table of `fleet.toml`."""

from pydantic import BaseModel, ConfigDict


class PerformanceSettings(BaseModel):
    """Settings of the hull-performance analysis."""

    model_config = ConfigDict(frozen=True, extra="forbid")
