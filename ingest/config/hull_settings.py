"""The `[performance]` table of fleet.toml: hull trends, ISO 19030 and the sizes of errors."""

from pydantic import BaseModel, ConfigDict, Field


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class ConditionSettings(_Table):
    """Which samples count. A change here recomputes every month."""

    max_wind_ms: float = Field(7.9, gt=0, description="ISO 19030: largest true wind speed.")
    max_rudder_deg: float = Field(5.0, gt=0, description="ISO 19030: largest rudder angle.")
    depth_factor: float = Field(
        1.0, ge=0, description="ISO 19030: multiplies the least water depth; 0 admits any depth."
    )
    max_displacement_pct: float = Field(
        5.0, gt=0, description="ISO 19030: largest departure from a curve's displacement."
    )
    max_trim_pct: float = Field(
        0.2, gt=0, description="ISO 19030: largest departure from a curve's trim, of Lpp."
    )
    air_density_kg_m3: float = Field(
        1.225, ge=1, le=1.5, description="ISO 19030: air density in the wind correction."
    )
    max_weather_pct: float = Field(
        100.0,
        gt=0,
        description="Wave-corrected basis: largest correction for wind and waves, of calm-water "
        "resistance.",
    )
    light_hs_m: float = Field(
        2.0, gt=0, description="No longer used: the baseline is a reading of the ship model."
    )


class ErrorSettings(_Table):
    """Standard deviations for the Monte Carlo. A `bias` lasts; a `scatter` changes daily."""

    draws: int = Field(200, ge=50, le=20_000, description="Draws per class and source.")
    seed: int = Field(0, ge=0, description="Seed of the draws.")
    hs_bias_pct: float = Field(4.0, ge=0, le=50, description="Wave height, for a whole class.")
    hs_scatter_pct: float = Field(15.0, ge=0, le=50, description="Wave height.")
    period_bias_pct: float = Field(5.0, ge=0, le=20, description="Wave period, for a whole class.")
    period_scatter_pct: float = Field(10.0, ge=0, le=20, description="Wave period.")
    direction_bias_deg: float = Field(
        5.0, ge=0, le=30, description="Wave direction, for a whole class."
    )
    direction_scatter_deg: float = Field(20.0, ge=0, le=30, description="Wave direction.")
    stw_bias_pct: float = Field(1.5, ge=0, le=10, description="Speed log, for each vessel.")
    stw_scatter_pct: float = Field(1.0, ge=0, le=10, description="Speed log.")
    power_bias_pct: float = Field(2.0, ge=0, le=50, description="Power meter, for each vessel.")
    power_scatter_pct: float = Field(1.0, ge=0, le=50, description="Power meter.")
    propulsive_efficiency_bias_pct: float = Field(
        5.0, ge=0, le=50, description="Propulsive efficiency, for a whole class."
    )
    wind_coefficients_bias_pct: float = Field(
        20.0, ge=0, le=50, description="Wind coefficients times frontal area, for a whole class."
    )
    calm_water_bias_pct: float = Field(
        0.0, ge=0, le=50, description="Calm-water resistance, for a whole class."
    )
    transfer_function_band: bool = Field(
        False, description="Draw the transfer function from its 90 % band, for a whole class."
    )


class PerformanceSettings(_Table):
    """Settings of the hull-performance analysis."""

    min_trend_days: int = Field(
        60, ge=28, description="Least time from the first to the last day of a trend."
    )
    min_days_with_data: int = Field(20, ge=15, description="Least days with data in a trend.")
    alarm_added_power_pct: float = Field(
        5.0, ge=0, description="Added power today that raises the alarm, if significant."
    )
    min_log_drift_pct_per_year: float = Field(
        0.5, ge=0, description="The smallest drift that the speed log is blamed for."
    )
    long_period_days: int = Field(
        365, ge=30, description="ISO 19030: period of dry-docking and in-service performance."
    )
    short_period_days: int = Field(
        91, ge=7, description="ISO 19030: period of maintenance trigger and effect."
    )
    min_indicator_samples: int = Field(
        100, ge=1, description="ISO 19030: least samples in each period of an indicator."
    )
    trigger_speed_loss_pct: float | None = Field(
        None, gt=0, description="ISO 19030: the speed loss at which maintenance is due."
    )
    conditions: ConditionSettings = Field(
        default_factory=lambda: ConditionSettings.model_validate({}),
        description="Which samples count.",
    )
    errors: ErrorSettings = Field(
        default_factory=lambda: ErrorSettings.model_validate({}),
        description="Sizes of the errors in the Monte Carlo.",
    )
