import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawaves_core.hull import Hull
from rawaves_core.ship import Ship
from rawaves_core.transfer import transfer_function
from tests.rawaves_core.hull.cases import RHO, G, box, wall_sided

ANGLE = np.linspace(np.pi, 0, 181)
CYLINDER = wall_sided(10 + 10 * np.cos(ANGLE), 10 * np.sin(ANGLE), 8)


def width_m(hull, speed_ms, heading_deg, omega=1.2, **draughts):
    """R / (ρ g ζa²) of a hull 20 m wide."""
    ship = Ship(max(hull.x_m), 20, 5, 0.8, offsets=hull)
    return transfer_function(ship, speed_ms, heading_deg, omega, "faltinsen", **draughts) / (
        RHO * G
    )


@given(st.floats(0, 12), st.floats(0.3, 3))
def test_a_box_and_a_cylinder_in_head_seas(speed_ms, omega):
    # ½ρgζa²B and ⅓ρgζa²B, times 1 + 2ωU/g (Faltinsen 1990, Sea Loads, chapter 5).
    under_way = 1 + 2 * omega * speed_ms / G
    assert width_m(box(), speed_ms, 180, omega) == pytest.approx(20 / 2 * under_way)
    assert width_m(CYLINDER, speed_ms, 180, omega) == pytest.approx(20 / 3 * under_way, rel=1e-4)


@given(st.floats(0, 180))
def test_at_rest_in_oblique_seas(heading_deg):
    ahead = -np.cos(np.radians(heading_deg))
    assert width_m(CYLINDER, 0, heading_deg) == pytest.approx(20 / 3 * ahead, abs=1e-3)
    assert width_m(box(), 0, heading_deg) == pytest.approx(10 * ahead * abs(ahead), abs=1e-9)


def test_a_wedge_under_way_with_one_side_in_shadow():
    theta, chi = np.arctan(10 / 40), np.radians(40)
    bracket = np.sin(theta + chi) ** 2 + 2 * 1.2 * 6 / G * (1 - np.cos(theta) * np.cos(theta + chi))
    wedge = wall_sided([0, 60, 100], [10, 10, 0], 8)
    assert width_m(wedge, 6, 140) == pytest.approx(bracket * 10 / 2)


def test_the_waterline_is_that_of_the_draught():
    flared = Hull(np.repeat([0, 50, 100], 2), [0, 10] * 3, [0, 20] * 3)
    draught_m = np.array([2, 5, np.nan])
    found = width_m(flared, 0, 180, draught_fore_m=draught_m, draught_aft_m=draught_m)
    np.testing.assert_allclose(found, 4 * draught_m / 2)


def test_no_step_where_a_straight_side_comes_into_the_light():
    wedge = wall_sided([0, 60, 100], [10, 10, 0], 8)
    assert np.abs(np.diff(width_m(wedge, 6, np.linspace(0, 180, 3601)))).max() < 0.3
