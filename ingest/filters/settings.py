"""The `[filters]` table of fleet.toml: a switch for each filter, and its thresholds."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator


class FilterSettings(BaseModel):
    """Defaults follow Mittendorf et al. (2023), section 2.2, and ISO 19030-2 for steadiness."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    missing_data: bool = Field(
        True, description="Reject a block that lacks a channel which the vessel normally logs."
    )
    position: bool = Field(True, description="Reject a block without a believable position.")
    low_speed: bool = Field(True, description="Reject slow blocks.")
    stw_sog: bool = Field(True, description="Reject blocks where STW and SOG disagree.")
    trim: bool = Field(True, description="Reject blocks with a large trim.")
    unsteady: bool = Field(True, description="Reject manoeuvres and changes of speed.")
    rudder: bool = Field(True, description="Reject blocks with the rudder away from its mean.")
    power_outlier: bool = Field(True, description="Reject outliers of power over rpm cubed.")
    frozen: bool = Field(True, description="Reject blocks where a sensor or the logger is stuck.")
    offset: bool = Field(True, description="Reject blocks after a step in STW or power.")
    shallow_water: bool = Field(True, description="Reject blocks in shallow water.")
    no_waves: bool = Field(True, description="Reject blocks without wave data.")
    sheltered: bool = Field(
        True, description="Reject blocks in sheltered water, which has no hindcast sea."
    )

    min_speed_kt: float = Field(5.0, ge=0, description="low_speed: least STW and SOG.")
    max_stw_sog_kt: float = Field(
        2.0, gt=0, description="stw_sog: a difference of this much or more is rejected."
    )
    max_trim_m: float = Field(2.5, gt=0, description="trim: this much or more is rejected.")
    max_ballast_trim_pct: float = Field(
        1.6,  # MARPOL's 1.5 % for a tanker in ballast, and the error of two draught gauges
        ge=0,
        description="trim: in ballast, any but a container ship may trim by the stern up to this "
        "share of its length. 0 is the paper's rule, and the default once max_trim_m is set.",
    )
    max_rudder_deg: float = Field(
        1.5, gt=0, description="rudder: largest departure from the month's mean angle."
    )
    max_depth_froude: float = Field(
        0.5, gt=0, description="shallow_water: largest U/sqrt(g H), H the depth below the keel."
    )
    power_iqr_factor: float = Field(
        1.5, gt=0, description="power_outlier: interquartile ranges allowed beyond the quartiles."
    )
    min_power_iqr_pct: float = Field(
        1.0,
        ge=0,
        description="power_outlier: the interquartile range counts as at least this share of "
        "the median, so that a very even log has no outliers.",
    )
    propeller_load_exponent: float = Field(
        2.0,
        ge=0,
        description="power_outlier: P/rpm³ may rise by this many per cent for each per cent less "
        "speed per revolution. 0 is the paper's rule.",
    )
    max_speed_sd_kt: float = Field(
        0.5, gt=0, description="unsteady: largest standard deviation of STW and of SOG."
    )
    max_rpm_sd: float = Field(
        3.0, gt=0, description="unsteady: largest standard deviation of shaft speed, in rpm."
    )
    max_heading_sd_deg: float = Field(
        3.0, gt=0, description="unsteady: largest circular deviation of the heading."
    )
    max_rudder_sd_deg: float = Field(
        2.0, gt=0, description="unsteady: largest standard deviation of the rudder angle."
    )
    steady_sea_m: float = Field(
        2.5, gt=0, description="unsteady: above this wave height the limits grow in proportion."
    )
    steady_minutes: float = Field(
        30.0, ge=30, le=360, description="unsteady: the window around a block, itself included."
    )
    frozen_minutes: float = Field(
        30.0, gt=0, le=1440, description="frozen: the shortest standstill that counts."
    )
    min_stw_offset_kt: float = Field(
        0.8, gt=0, description="offset: the smallest step of STW that counts."
    )
    min_power_offset_pct: float = Field(
        10.0, gt=0, description="offset: the smallest step of power that counts."
    )
    new_level_hours: float = Field(
        72.0,
        gt=0,
        description="offset: how long a step of power is rejected when most data share its level.",
    )
    dead_sensor_hours: float = Field(
        6.0,
        gt=0,
        description="missing_data: a sensor that is out this long counts as absent, and its "
        "blocks are kept.",
    )
    max_beaufort: int | None = Field(
        None, ge=0, le=12, description="Reject a true wind above this force. Off unless set."
    )
    max_added_power_pct: float | None = Field(
        None,
        gt=0,
        description="Reject power this far above calm-water power. Off unless set.",
    )

    @model_validator(mode="before")
    @classmethod
    def _as_stated(cls, given: Any) -> Any:
        """A stated limit of trim holds for every ship, and `no_waves` for all that lacks waves."""
        if not isinstance(given, dict):
            return given
        implied = {"max_ballast_trim_pct": 0.0} if "max_trim_m" in given else {}
        return implied | ({"sheltered": False} if given.get("no_waves") is False else {}) | given
