"""Wave spectra: Eqs. 2 to 7 of Mittendorf et al. (2023), Ocean Engineering 272, 113892."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rawaves_core.checks import finite, floats, non_negative, positive, require_broadcast

WIND_SEA_S_MAX = 10
SWELL_S_MAX = 25
HIGHEST_S_MAX = 500
NUMBER_FIELDS = ("hs_m", "tp_s", "heading_deg", "s_max")

_ORDERS = np.arange(1, HIGHEST_S_MAX + 1)
#: 2^(2s−1) Γ²(s+1) / (π Γ(2s+1)) of Eq. 2, indexed by s.
SPREADING_NORM = np.cumprod(np.r_[1 / (2 * np.pi), _ORDERS / (_ORDERS - 0.5)])

# The orders (n, k) of the spectral moments that define each period: T = 2π (m_n/m_k)^(1/(k−n)).
_PERIOD_MOMENTS = {"energy": (-1, 0), "mean": (0, 1), "zero_crossing": (0, 2)}


@dataclass(frozen=True)
class WaveSystem:
    """A wind sea or a swell. Every number may be an array.

    Attributes:
        hs_m: significant wave height. A system of no height adds nothing, whatever the rest.
        tp_s: peak period.
        heading_deg: mean relative heading; 180 is head seas and 0 following seas.
        s_max: spreading at the peak frequency: 10 for a wind sea, 25 for a swell (Goda 2000).
        spectrum: "jonswap", whose γ follows from Hs and Tp, or "issc", which has γ = 1.
        spreading: "cos2s", which varies with frequency, or "cos2", (2/π)·cos² within ±90°.
    """

    hs_m: ArrayLike
    tp_s: ArrayLike
    heading_deg: ArrayLike
    s_max: ArrayLike = WIND_SEA_S_MAX
    spectrum: Literal["jonswap", "issc"] = "jonswap"
    spreading: Literal["cos2s", "cos2"] = "cos2s"

    def __post_init__(self) -> None:
        if self.spectrum not in ("jonswap", "issc"):
            raise ValueError(f"spectrum must be jonswap or issc; got {self.spectrum!r}")
        if self.spreading not in ("cos2s", "cos2"):
            raise ValueError(f"spreading must be cos2s or cos2; got {self.spreading!r}")
        for name in NUMBER_FIELDS:
            if not np.isscalar(values := getattr(self, name)) or isinstance(values, str):
                object.__setattr__(self, name, floats(name, values))
        require_broadcast(**{name: getattr(self, name) for name in NUMBER_FIELDS})
        _require_period("tp_s", self.tp_s, non_negative("hs_m", self.hs_m))
        finite("heading_deg", self.heading_deg)
        s_max = positive("s_max", self.s_max)
        if np.any(s_max > HIGHEST_S_MAX):
            raise ValueError(
                f"s_max must be at most {HIGHEST_S_MAX}; got {np.nanmax(s_max):g}. "
                "For waves from one direction use long_crested_heading_deg"
            )


Sea = WaveSystem | Iterable[WaveSystem]


def wave_systems(sea: Sea) -> list[WaveSystem]:
    systems = list(sea) if isinstance(sea, Iterable) else [sea]
    for system in systems:
        if not isinstance(system, WaveSystem):
            raise ValueError(f"sea must be a WaveSystem or a list of them; got {system!r}")
    return systems


def _require_period(name: str, period_s: ArrayLike, hs_m: NDArray) -> NDArray:
    """A period must be positive wherever there are waves."""
    period = floats(name, period_s)
    if np.any((period <= 0) | (period == np.inf)):
        positive(name, np.where(hs_m > 0, period, np.nan))
    return period


def _period_per_root_height(period_s: NDArray, hs_m: NDArray) -> NDArray:
    """T/√Hs, which sets γ; infinite in a flat sea."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(hs_m == 0, np.inf, period_s / np.sqrt(hs_m))


def peak_enhancement(tp_s: ArrayLike, hs_m: ArrayLike) -> NDArray:
    """γ of Eq. 6: 5 in a steep sea, 1 in a gentle one."""
    gentleness = _period_per_root_height(np.asarray(tp_s, float), np.asarray(hs_m, float))
    return np.where(gentleness <= 3.6, 5, np.exp(1.15 * np.maximum(5 - gentleness, 0)))


def _unit_jonswap(ratio: NDArray, gamma: ArrayLike) -> NDArray:
    """S·ωp/Hs² against ω/ωp: Eqs. 4, 5 and 7."""
    ratio = np.maximum(ratio, 0.1)  # the spectrum is 0 there to double precision
    width = np.where(ratio <= 1, 0.07, 0.09)
    pierson_moskowitz = 5 / 16 * ratio**-5 * np.exp(-1.25 * ratio**-4)
    peak = np.power(gamma, np.exp(-0.5 * ((ratio - 1) / width) ** 2))
    return (1 - 0.287 * np.log(gamma)) * pierson_moskowitz * peak


def frequency_spectrum(sea: Sea, omega: ArrayLike) -> NDArray:
    """S(ω) of all systems together, in m²·s/rad."""
    total = np.zeros(np.shape(omega))
    for system in wave_systems(sea):
        hs_m, tp_s = np.asarray(system.hs_m, float), np.asarray(system.tp_s, float)
        gamma = peak_enhancement(tp_s, hs_m) if system.spectrum == "jonswap" else 1.0
        shape = _unit_jonswap(np.asarray(omega) * tp_s / (2 * np.pi), gamma)
        total = total + np.where(hs_m == 0, 0, hs_m**2 * tp_s / (2 * np.pi) * shape)
    return total


def _spreading(system: WaveSystem, omega: ArrayLike, heading_deg: ArrayLike) -> NDArray:
    """D(ω, β) per radian: Eqs. 2 and 3, or Eq. 24 of Delgado (2020)."""
    cosine = np.cos(np.radians(np.subtract(heading_deg, system.heading_deg)))
    if system.spreading == "cos2":
        return 2 / np.pi * np.maximum(cosine, 0) ** 2
    ratio = np.maximum(np.multiply(omega, system.tp_s) / (2 * np.pi), 1e-9)
    s = np.ceil(np.asarray(system.s_max) * np.minimum(ratio**5, ratio**-2.5))
    return SPREADING_NORM[np.fmax(s, 1).astype(int)] * ((1 + cosine) / 2) ** s


def directional_spectrum(sea: Sea, omega: ArrayLike, heading_deg: ArrayLike) -> NDArray:
    """E(ω, β) of Eq. 2 in m²·s/rad², over the whole circle of relative headings."""
    total = np.zeros(np.broadcast(omega, heading_deg).shape)
    for system in wave_systems(sea):
        density = frequency_spectrum(system, omega)
        total = total + np.where(density == 0, 0, density * _spreading(system, omega, heading_deg))
    return total


@cache
def _period_ratios(kind: str) -> tuple[NDArray, NDArray]:
    """Tp/√Hs over the range in which γ varies, and T/Tp there, from moments over 0 to ∞."""
    if kind not in _PERIOD_MOMENTS:
        raise ValueError(f"kind must be one of {', '.join(_PERIOD_MOMENTS)}; got {kind!r}")
    gentleness = np.linspace(3.6, 5, 29)
    ratio = np.exp(np.arange(-1, 9, 0.005))  # equal steps in ln ω
    density = _unit_jonswap(ratio, peak_enhancement(gentleness, 1.0)[:, None]) * ratio
    low, high = _PERIOD_MOMENTS[kind]
    return gentleness, (density @ ratio**low / (density @ ratio**high)) ** (1 / (high - low))


def peak_period(period_s: ArrayLike, hs_m: ArrayLike, kind: str = "energy") -> NDArray:
    """The Tp whose JONSWAP spectrum, with its own γ, has this period.

    `kind` is "energy" (m₋₁/m₀: ERA5's mwp, mpww and mpts), "mean" (Tm01) or "zero_crossing" (Tm02).
    """
    height_m = non_negative("hs_m", hs_m)
    period = _require_period("period_s", period_s, height_m)
    gentleness, ratio = _period_ratios(kind)
    return period / np.interp(_period_per_root_height(period, height_m), gentleness * ratio, ratio)


def zero_crossing_period(tp_s: ArrayLike, hs_m: ArrayLike) -> NDArray:
    """Tm02 of the JONSWAP spectrum with this peak period and height."""
    height_m = non_negative("hs_m", hs_m)
    period = _require_period("tp_s", tp_s, height_m)
    gentleness, ratio = _period_ratios("zero_crossing")
    return period * np.interp(_period_per_root_height(period, height_m), gentleness, ratio)
