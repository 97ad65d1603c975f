"""The words that name each channel, and what a header is found to mean."""

from dataclasses import dataclass

# How plainly a header names its channel. Of two columns the plainer is read.
PARTLY_KNOWN, VAGUE, PLAIN, EXACT = 0, 1, 2, 3


@dataclass(frozen=True)
class Meaning:
    """`unit` is as stated, and may be none that the channel has. `zone` is for times.

    `grade` is a fuel's kind, and `is_return` marks the meter of what flows back to the tank.
    `is_counter` is set if a fuel meter's header says that it counts up.
    """

    channel: str
    rank: int
    unit: str | None = None
    shaft: str | None = None
    zone: str | None = None
    date_order: str | None = None
    scale: float | None = None
    grade: str | None = None
    is_return: bool = False
    is_counter: bool = False


_SEA = "sea water surface hindcast"
# Channel, rank, the words it needs ("a|b" is either), and the words it may also have.
# The first rule that explains every word wins.
_RULES = [
    ("time_utc", EXACT, "datetime", "time date vessel gps log t"),
    ("time_utc", EXACT, "date time", "vessel gps log"),
    ("time_utc", PLAIN, "time", "vessel gps log date"),
    ("time_utc", VAGUE, "epoch", "time datetime minutes"),
    ("time_utc", VAGUE, "time|datetime event", "date time datetime"),
    ("time_utc", VAGUE, "recorded", "time datetime"),
    ("date", PLAIN, "date", "vessel gps log event"),
    ("lat_hemisphere", PLAIN, "lat hemisphere|direction", "gps position vessel"),
    ("lon_hemisphere", PLAIN, "lon hemisphere|direction", "gps position vessel"),
    ("lat_hemisphere", PLAIN, "n s", "lat"),
    ("lon_hemisphere", PLAIN, "e w", "lon"),
    ("lat_hemisphere", PLAIN, "north south", "lat"),
    ("lon_hemisphere", PLAIN, "east west", "lon"),
    ("lat_hemisphere", VAGUE, "hemisphere", ""),
    ("lat_minutes", PLAIN, "lat minutes", "gps position vessel"),
    ("lon_minutes", PLAIN, "lon minutes", "gps position vessel"),
    ("lat_deg", PLAIN, "lat", "gps position vessel n s north south"),
    ("lon_deg", PLAIN, "lon", "gps position vessel e w east west"),
    ("wind_true_speed_ms", EXACT, "wind true|absolute|ground speed", "true ground vessel"),
    ("wind_true_speed_ms", EXACT, "tws", "wind true speed"),
    ("wind_true_speed_ms", PLAIN, "wind hindcast speed", "true"),
    ("wind_true_speed_ms", VAGUE, "force", "wind true speed hindcast"),
    ("wind_true_dir_deg", EXACT, "wind true|absolute|ground direction", "true ground vessel"),
    ("wind_true_dir_deg", EXACT, "twd", "wind true direction"),
    ("wind_true_dir_deg", PLAIN, "wind hindcast direction", "true"),
    ("wind_true_angle_deg", PLAIN, "wind true|absolute|ground angle", "true water"),
    ("wind_true_angle_deg", PLAIN, "twa", "wind true angle"),
    ("current_east_ms", PLAIN, "current east|u|e", f"speed east u {_SEA}"),
    ("current_east_ms", PLAIN, "uo", ""),
    ("current_east_ms", PLAIN, "east sea water speed", "surface"),
    ("current_north_ms", PLAIN, "current north|v|n", f"speed north v {_SEA}"),
    ("current_north_ms", PLAIN, "vo", ""),
    ("current_north_ms", PLAIN, "north sea water speed", "surface"),
    ("current_speed_ms", PLAIN, "current speed|drift|flow", f"true {_SEA}"),
    ("current_dir_deg", PLAIN, "current direction|set", f"true {_SEA}"),
    ("sea_temp_c", PLAIN, "temp sea|sw", f"{_SEA} inlet"),
    ("sea_temp_c", PLAIN, "sst", "hindcast"),
    ("sea_temp_c", VAGUE, "temp water", "surface hindcast"),
    ("wind_side", PLAIN, "wind side", "relative"),
    ("wind_rel_speed_ms", EXACT, "wind relative speed", "vessel"),
    ("wind_rel_speed_ms", EXACT, "aws", "relative wind speed"),
    ("wind_rel_speed_ms", PLAIN, "relative speed", ""),
    ("wind_rel_dir_deg", EXACT, "wind relative direction|angle", "vessel fore"),
    ("wind_rel_dir_deg", EXACT, "awa", "relative wind direction angle"),
    ("wind_rel_speed_ms", VAGUE, "wind speed", "vessel"),
    ("wind_rel_dir_deg", VAGUE, "wind direction|angle", "vessel"),
    ("stw_kt", EXACT, "stw", "speed water log vessel position"),
    ("stw_kt", EXACT, "speed water", "log vessel"),
    ("sog_kt", EXACT, "sog", "speed ground gps vessel position"),
    ("sog_kt", EXACT, "speed ground|gps", "ground gps vessel log"),
    ("stw_kt", EXACT, "speed log", "vessel"),
    (
        "rpm",
        EXACT,
        "rpm|speed shaft|propeller",
        "rpm speed shaft propeller rotational engine vessel",
    ),
    ("rpm", EXACT, "rotational shaft|propeller", "shaft propeller vessel"),
    ("rpm", PLAIN, "rpm", "speed engine vessel"),
    ("rpm", PLAIN, "speed engine", "rotational"),
    ("sog_kt", VAGUE, "speed", "vessel"),
    ("cog_deg", EXACT, "cog", "course ground true gps vessel position"),
    ("cog_deg", EXACT, "course ground|gps", "ground gps true vessel"),
    ("heading_deg", EXACT, "heading", "true vessel course position angle"),
    ("cog_deg", PLAIN, "course|track", "true vessel angle"),
    ("power_kw", EXACT, "power shaft", "propeller engine vessel"),
    ("power_kw", VAGUE, "power engine", "propeller vessel"),
    ("power_kw", PLAIN, "power", "propeller vessel"),
    ("torque_knm", EXACT, "torque shaft", "propeller engine vessel"),
    ("torque_knm", PLAIN, "torque", "propeller engine vessel"),
    ("rudder_deg", PLAIN, "rudder", "angle position vessel"),
    ("draught_fore_m", PLAIN, "draught fore|f", "vessel"),
    ("draught_aft_m", PLAIN, "draught aft|a", "vessel"),
    ("draught_fore_m", PLAIN, "t fore|f", ""),
    ("draught_aft_m", PLAIN, "t aft|a", ""),
    ("draught_mean_m", PLAIN, "draught", "vessel"),
    ("draught_mean_m", VAGUE, "draught mid", "vessel"),
    ("trim_m", PLAIN, "trim", "vessel aft by"),
    ("depth_m", EXACT, "ukc", "depth water vessel"),
    ("depth_m", PLAIN, "depth", "water vessel relative sea"),
    ("hs_m", EXACT, "hs", "wave significant height"),
    ("hs_m", EXACT, "wave significant height", "sea surface"),
    ("hs_m", PLAIN, "wave height", "sea"),
    ("hs_m", VAGUE, "hs|height hs|wave hindcast", "wave significant height sea"),
    ("tp_s", PLAIN, "tp", "wave peak period hindcast"),
    ("tp_s", PLAIN, "peak period", f"wave {_SEA}"),
    ("tz_s", PLAIN, "tz", "wave zero crossing period hindcast"),
    ("tz_s", PLAIN, "zero period", f"crossing up wave {_SEA}"),
    ("tm_s", PLAIN, "tm", "wave period hindcast"),
    ("tm_s", VAGUE, "wave period", f"significant {_SEA}"),
    ("wave_dir_deg", PLAIN, "wave direction", "true sea surface"),
    ("wave_dir_deg", PLAIN, "mwd", ""),
    ("wave_dir_deg", VAGUE, "wave direction hindcast", "true"),
    ("vessel_id", VAGUE, "imo", "vessel id"),
    ("vessel_id", EXACT, "vessel", "name id"),
    ("tag", PLAIN, "tag", "name id"),
    ("tag", VAGUE, "name", ""),
    ("value", PLAIN, "value", "tag"),
    ("unit", PLAIN, "unit", "tag"),
]
RULES = [
    (channel, rank, [set(need.split("|")) for need in needs.split()], set(extra.split()))
    for channel, rank, needs, extra in _RULES
]
