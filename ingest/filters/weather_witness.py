"""Whether the wind or the sea changed when the power stepped, and in the same sense.

The loads are rough shares of a merchant ship's calm-water resistance. They only bear witness;
no result is corrected by them.
"""

import numpy as np

from ingest.track.timeline import Floats, Indices, Timeline, first_known
from rawaves_core.constants import KNOT_MS
from rawaves_core.ship_model.terms import wind_sea

# Still air costs about 4 %, and head seas of 2 m at 14 kt a quarter.
_AIR_SHARE = 0.04
_SEA_MS2_PER_M2 = 3.2
_LEAST_EXPLAINED = 0.25
"""Of the step: a small or high-sided ship feels the weather several times as much."""


def weather_explains(log: Timeline, before: Indices, after: Indices, size: float) -> bool:
    """`size` is the step in the logarithm of the resistance, between these two sets of rows."""
    for old, new in zip(_loads(log, before), _loads(log, after), strict=True):
        old, new = old[np.isfinite(old)], new[np.isfinite(new)]
        if len(old) and len(new):
            change = np.log((1 + max(np.median(new), -0.5)) / (1 + max(np.median(old), -0.5)))
            if change / size > _LEAST_EXPLAINED:
                return True
    return False


def _loads(log: Timeline, rows: Indices) -> tuple[Floats, Floats, Floats]:
    """Of the wind, of the wind with the sea that it raises, and of the sea that is known."""
    own_ms = log.top_speed_kt[rows] * KNOT_MS
    heading_deg = first_known(log["heading_deg"][rows], log["cog_deg"][rows])
    heading_deg = first_known(heading_deg, log["track_course_deg"][rows])

    def off_bow(from_deg: Floats) -> Floats:
        """As a unit vector; the beam, if unknown."""
        return np.exp(1j * np.radians(first_known(from_deg - heading_deg, 90.0)))

    def sea(hs_m: Floats, angle: Floats) -> Floats:
        return _SEA_MS2_PER_M2 * (hs_m / own_ms) ** 2 * (0.6 + 0.4 * np.cos(angle))

    felt = log["wind_rel_speed_ms"][rows] * np.exp(1j * np.radians(log["wind_rel_dir_deg"][rows]))
    logged = log["log_wind_true_speed_ms"][rows] * off_bow(log["wind_true_dir_deg"][rows])
    felt = first_known(felt, logged + own_ms)
    wind = _AIR_SHARE * np.abs(felt) * felt.real / own_ms**2
    raised_m, _ = wind_sea(np.abs(felt - own_ms))
    waves_deg = first_known(log["wave_dir_deg"][rows], log["log_wave_dir_deg"][rows])
    return (
        wind,
        wind + sea(raised_m, np.angle(felt - own_ms)),
        sea(log["sea_m"][rows], np.angle(off_bow(waves_deg))),
    )
