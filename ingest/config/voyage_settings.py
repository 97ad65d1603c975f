"""The `[voyages]` table of fleet.toml."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator


class VoyageSettings(BaseModel):
    """What ends a voyage, and what a charter party calls good weather."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    min_stop_hours: float = Field(2.0, ge=0.1, description="The shortest stay that ends a voyage.")
    min_call_hours: float = Field(
        0.15,
        ge=0,
        description="The same for a stay that recurs, or one of half an hour at rest in a harbour. "
        "Once min_stop_hours is set, that is the default.",
    )
    port_reach_nm: float = Field(
        40.0, gt=0, le=200, description="How far from its harbour a port's anchorages may lie."
    )
    min_distance_nm: float = Field(
        20.0, gt=0, description="A shorter move is a shift within one port call."
    )
    longest_gap_days: float = Field(
        15.0, ge=0, description="The longest gap in a log that the model bridges."
    )
    good_weather_max_beaufort: int = Field(4, ge=0, le=12, description="The highest wind force.")
    good_weather_max_wind_sea_m: float = Field(1.25, ge=0, description="The highest wind sea.")
    good_weather_max_swell_m: float = Field(
        2.0, ge=0, description="The highest swell, and the highest sea that is not split in two."
    )
    good_weather_max_adverse_current_kt: float = Field(
        0.5, ge=0, description="How far speed through water may exceed speed over ground."
    )
    good_weather_min_hours: float = Field(
        12.0, ge=0, description="The shortest spell of good weather that counts."
    )

    @model_validator(mode="before")
    @classmethod
    def _as_stated(cls, given: Any) -> Any:
        """A stated shortest stay holds for every stay."""
        if isinstance(given, dict) and "min_stop_hours" in given:
            return {"min_call_hours": given["min_stop_hours"]} | given
        return given

    @property
    def good_weather(self) -> dict[str, float]:
        """The limits that each sample is held against."""
        return {key: value for key, value in self if key.startswith("good_weather")}
