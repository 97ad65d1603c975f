"""The strip theory against measurements. The thresholds are the project's requirements."""

import numpy as np
import polars as pl
import pytest

from ingest.ship_files.tank import read_tank_motions, read_tank_results, read_tank_ships
from rawaves_core.strip import motions
from rawaves_core.strip.strips import cut_into_strips
from tests.rawaves_core.hull.cases import G, caw, omega_of, speed_of


@pytest.fixture(scope="module")
def ships(shared_data):
    tested = read_tank_ships(shared_data / "tank" / "ships.csv", shared_data / "hulls")
    return {name: entry.ship for name, entry in tested.items()}


@pytest.fixture(scope="module")
def motion_errors(shared_data, ships):
    """Each run with its errors, and its encounter frequency over the natural one of heave."""
    frames = []
    for (name,), runs in read_tank_motions(shared_data / "tank" / "motions.csv").group_by("ship"):
        ship = ships[name]
        omega = omega_of(ship, runs["wave_length_ratio"])
        found = motions(ship, speed_of(ship, runs["froude"]), runs["heading_deg"], omega)
        frames.append(
            runs.with_columns(
                heave=(pl.col("heave_ratio") - found.heave_ratio).abs(),
                pitch=(pl.col("pitch_ratio") - found.pitch_ratio).abs(),
                tuning=found.encounter_omega / natural_heave_omega(ship),
            )
        )
    return pl.concat(frames)


def natural_heave_omega(ship):
    strips = cut_into_strips(ship.offsets, ship.lpp_m, *[ship.design_draught_m] * 2)
    mass = strips.volume_m3 + strips.moments(strips.heave_mass)[0].real
    return np.sqrt(
        G * np.interp(strips.waterplane[0], strips.wave_number * mass, strips.wave_number)
    )


def test_wigley_motions_away_from_resonance(motion_errors):
    runs = motion_errors.filter(
        pl.col("ship").str.starts_with("Wigley"), (pl.col("tuning") - 1).abs() > 0.25
    )
    # The data's notes doubt model I's pitch of 1.4 to 2.7 in long waves.
    doubtful = (pl.col("ship") == "Wigley-I") & (pl.col("wave_length_ratio") >= 1.75)
    assert runs.height > 60
    assert runs["heave"].median() < 0.1
    assert runs.filter(~doubtful)["pitch"].median() < 0.1


@pytest.mark.parametrize(
    ("name", "heading_deg"),
    [("KVLCC2", 180), *(("S175-ITTC", heading) for heading in (180, 90, 60, 30))],
)
def test_merchant_ship_motions_at_every_heading_resonance_included(
    motion_errors, name, heading_deg
):
    runs = motion_errors.filter(ship=name, heading_deg=heading_deg)
    medians = [runs[motion].median() for motion in ("heave", "pitch") if runs[motion].count()]
    assert max(medians) < 0.1


def peak_centre(ratio, values):
    """The centroid of the part of a curve that stands above half its greatest value."""
    fine = np.linspace(ratio.min(), ratio.max(), 1000)
    above = np.maximum(np.interp(fine, ratio, values) - values.max() / 2, 0)
    return fine @ above / above.sum()


@pytest.mark.parametrize(
    ("name", "froude"),
    [
        ("KVLCC2", 0.142),
        ("Wigley-III", 0.2),
        ("Wigley-III", 0.3),
        pytest.param(
            "Wigley-III",
            0.4,
            marks=pytest.mark.xfail(strict=True, reason="0.20 too short; see docs/validation.md"),
        ),
    ],
)
def test_the_added_resistance_peak_lies_near_the_measured_one(shared_data, ships, name, froude):
    # Repeated Wigley runs scatter by 3 in C_AW, too much for one point to place the peak.
    points = read_tank_results(shared_data / "tank" / "added_resistance.csv")
    means = (
        points.filter(ship=name, froude=froude).group_by("wave_length_ratio").agg(pl.mean("caw"))
    )
    ratio, measured = means.sort("wave_length_ratio").to_numpy().T
    fine = np.arange(0.5, 2, 0.01)
    computed = caw(ships[name], "salvesen", froude, 180, fine)
    assert peak_centre(fine, computed) == pytest.approx(peak_centre(ratio, measured), abs=0.15)
