"""A network with one tanh layer as a transfer function for head seas.

The form is that of Martić, Degiuli and Grlj (2023), J. Mar. Sci. Eng. 11, 1293, Appendix A:

    x = (input − input_mean) / input_std
    X = (pca · x − pca_mid) / pca_range
    C_AW = scale · ((w2 · tanh(w1 · X + b1) + b2) · r0 + m0)
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from rawaves_core.constants import KNOT_MS
from rawaves_core.transfer.method import outside_ranges

if TYPE_CHECKING:
    from rawaves_core.ship import Ship

# Each input, and the power of the length with which it grows under Froude's law. Appendix A
# prints another order, which gives a constant; its means and deviations are in this one.
_FROUDE_POWERS = {
    "lpp_m": 1,
    "beam_m": 1,
    "draught_m": 1,
    "volume_m3": 3,
    "lcb_from_ap_m": 1,
    "block_coefficient": 0,
    "prismatic_coefficient": 0,
    "speed_kt": 0.5,
    "gyradius_m": 1,
    "omega_rad_s": -0.5,
}
INPUTS = tuple(_FROUDE_POWERS)
_SPEED = INPUTS.index("speed_kt")

Vector = tuple[float, ...]


@dataclass(frozen=True)
class Network:
    """The weights, and the range of each of the `INPUTS` in the training data.

    With `scaled_to_m`, every ship is first brought to that length by Froude's law.
    """

    input_min: Vector
    input_max: Vector
    input_mean: Vector
    input_std: Vector
    pca: tuple[Vector, ...]
    pca_mid: Vector
    pca_range: Vector
    w1: tuple[Vector, ...]
    b1: Vector
    w2: Vector
    b2: float
    r0: float
    m0: float
    scale: float
    scaled_to_m: float | None = None

    def __post_init__(self) -> None:
        inputs, components, neurons = len(INPUTS), len(self.pca), len(self.w1)
        shapes = {
            **dict.fromkeys(("input_min", "input_max", "input_mean", "input_std"), (inputs,)),
            **dict.fromkeys(("pca_mid", "pca_range"), (components,)),
            **dict.fromkeys(("b1", "w2"), (neurons,)),
            "pca": (max(components, 1), inputs),
            "w1": (max(neurons, 1), components),
        }
        for key in fields(self):
            if (given := getattr(self, key.name)) is not None:
                object.__setattr__(
                    self, key.name, _frozen(key.name, given, shapes.get(key.name, ()))
                )
        for name in ("input_std", "pca_range", "scaled_to_m"):
            if (values := getattr(self, name)) is not None and np.min(values) <= 0:
                raise ValueError(f"{name} must be above 0")
        if np.greater(self.input_min, self.input_max).any():
            raise ValueError("input_min must not be above input_max")

    def predict(self, inputs: NDArray) -> NDArray:
        """C_AW for inputs along the last axis. Beyond the trained frequencies it is held."""
        inputs = froude_scaled(inputs, self.scaled_to_m)
        inputs[..., -1] = np.clip(inputs[..., -1], self.input_min[-1], self.input_max[-1])
        standard = (inputs - self.input_mean) / self.input_std
        components = (standard @ np.transpose(self.pca) - self.pca_mid) / self.pca_range
        hidden = np.tanh(components @ np.transpose(self.w1) + self.b1)
        return self.scale * ((hidden @ self.w2 + self.b2) * self.r0 + self.m0)


@dataclass(frozen=True)
class NetworkTransfer:
    """One network, or one for each class of length, of which a ship takes the nearest.

    A hull or a speed outside the training data raises a UserWarning.
    """

    name: str
    networks: tuple[Network, ...] = field(repr=False)

    head_seas_only: ClassVar[bool] = True
    uses_trim: ClassVar[bool] = False

    def class_of(self, ship: Ship, speed_ms: Any) -> NDArray[np.intp]:
        """The index of the network that serves at each speed.

        Between two classes of length, the one whose speeds are nearer serves, and the nearer in
        length if both cover the speed. The paper does so for the S175 at Fn 0.20 (its Fig. 17).
        """
        lowest, highest = np.array([(n.input_min, n.input_max) for n in self.networks]).swapaxes(
            0, 1
        )
        shorter_by_m, longer_by_m = lowest[:, 0] - ship.lpp_m, ship.lpp_m - highest[:, 0]
        gap_m = np.maximum(shorter_by_m, longer_by_m)
        nearest, *others = np.argsort(gap_m)
        opposite = [i for i in others if (longer_by_m[i] > 0) != (longer_by_m[nearest] > 0)]
        candidates = np.array([nearest, *opposite[: int(gap_m[nearest] > 0)]])
        speed_kt = np.divide(speed_ms, KNOT_MS)[..., None]
        covered_kt = np.clip(speed_kt, lowest[candidates, _SPEED], highest[candidates, _SPEED])
        return candidates[np.abs(speed_kt - covered_kt).argmin(axis=-1)]

    def caw(
        self,
        ship: Ship,
        speed_ms: Any,
        heading_deg: Any,
        omega: Any,
        draught_fore_m: Any,
        draught_aft_m: Any,
    ) -> NDArray:
        heading = np.asarray(heading_deg, float)
        if (oblique := heading < 180).any():
            raise ValueError(
                f"{self.name} is for head seas only, so heading_deg must be 180; "
                f"got {heading[oblique].flat[0]:g}"
            )
        if outside := self.range_warnings(ship, speed_ms, draught_fore_m, draught_aft_m):
            warnings.warn("; ".join(outside), stacklevel=3)
        inputs = network_inputs(ship, speed_ms, omega, (draught_fore_m + draught_aft_m) / 2)
        chosen = np.broadcast_to(self.class_of(ship, speed_ms), inputs.shape[:-1])
        caw = np.empty(chosen.shape)
        for index, network in enumerate(self.networks):
            caw[chosen == index] = network.predict(inputs[chosen == index])
        return caw + 0 * heading

    def range_warnings(self, ship: Ship, speed_ms: Any, fore_m: Any, aft_m: Any) -> list[str]:
        inputs = network_inputs(ship, speed_ms, 1.0, (fore_m + aft_m) / 2).reshape(-1, len(INPUTS))
        chosen = self.class_of(ship, inputs[:, _SPEED] * KNOT_MS)
        ranges = {}
        for index, network in enumerate(self.networks):
            # In the ship's own size, so that the message quotes numbers that its user knows.
            limits = np.array([network.input_min, network.input_max])
            low, high = froude_scaled(limits, network.scaled_to_m and ship.lpp_m)
            for column, name in enumerate(INPUTS[:-1]):
                values = inputs[chosen == index, column]
                outside = values[(values < low[column] * 0.999) | (values > high[column] * 1.001)]
                if outside.size:
                    ranges[name] = (float(outside[0]), low[column], high[column])
        return outside_ranges(self.name, ranges)


def network_inputs(ship: Ship, speed_ms: Any, omega: Any, draught_m: Any) -> NDArray:
    """The `INPUTS` along a new last axis. The midship coefficient is the design draught's."""
    block = ship.block_coefficient_at(draught_m)
    columns = np.broadcast_arrays(
        ship.lpp_m,
        ship.beam_m,
        draught_m,
        ship.displacement_m3_at(draught_m),
        ship.lcb_from_ap_m,
        block,
        block / ship.midship_coefficient,
        np.divide(speed_ms, KNOT_MS),
        ship.gyradius_ratio * ship.lpp_m,
        omega,
    )
    return np.stack(columns, axis=-1)


def froude_scaled(inputs: NDArray, lpp_m: float | None) -> NDArray:
    """A copy of the inputs, as for a geosim of this length if one is given."""
    if lpp_m is None:
        return np.array(inputs, float)
    return inputs * (lpp_m / inputs[..., :1]) ** np.array(list(_FROUDE_POWERS.values()))


def _frozen(name: str, values: Any, shape: tuple[int, ...]) -> Any:
    """Finite numbers of this shape as nested tuples, which can be hashed."""
    try:
        array = np.array(values, float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.shape != shape or not np.isfinite(array).all():
        wanted = " rows of ".join(map(str, shape)) + " finite numbers" if shape else "a number"
        raise ValueError(f"{name} must be {wanted}")
    plain = array.tolist()
    return tuple(map(tuple, plain)) if array.ndim == 2 else tuple(plain) if shape else plain
