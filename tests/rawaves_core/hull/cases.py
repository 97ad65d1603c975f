"""Hulls whose answers are known in closed form, and helpers that several test files share."""

import numpy as np

from rawaves_core.hull import Hull, merchant_hull, particulars
from rawaves_core.ship import Ship
from rawaves_core.transfer import transfer_function

G, RHO = 9.81, 1025.9


def wall_sided(x_m, y_m, depth_m):
    return Hull(np.repeat(x_m, 2), np.tile([0, depth_m], len(x_m)), np.repeat(y_m, 2))


def box(length_m=100.0, beam_m=20.0, depth_m=10.0):
    return wall_sided([0, length_m / 2, length_m], [beam_m / 2] * 3, depth_m)


def ship_of(hull, draught_m, **keys):
    return Ship(**particulars(hull, draught_m) | keys, offsets=hull)


def omega_of(ship, ratio):
    return np.sqrt(2 * np.pi * G / (np.asarray(ratio) * ship.lpp_m))


def speed_of(ship, froude):
    return np.asarray(froude) * np.sqrt(G * ship.lpp_m)


def caw(ship, method, froude, heading_deg, ratio, **draughts):
    force = transfer_function(
        ship, speed_of(ship, froude), heading_deg, omega_of(ship, ratio), method, **draughts
    )
    return force / (RHO * G * ship.beam_m**2 / ship.lpp_m)


def write_offsets(path, hull):
    rows = (f"{x!r},{z!r},{y!r}" for x, z, y in zip(hull.x_m, hull.z_m, hull.y_m, strict=True))
    path.write_text("\n".join(["x_m,z_m,y_m", *rows]))
    return path


MERCHANT = ship_of(merchant_hull(200, 30, 10, 0.65), 10)
