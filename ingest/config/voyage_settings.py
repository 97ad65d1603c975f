"""The `[voyages]` table of fleet.toml."""

from pydantic import BaseModel, ConfigDict, Field


class VoyageSettings(BaseModel):
    """What a charter party calls good weather."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    good_weather_max_beaufort: int = Field(4, ge=0, le=12)
