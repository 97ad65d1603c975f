"""The reject reasons, in the order in which a sample lists them."""

REASONS = {
    "missing_data": "a channel that the vessel normally logs is missing",
    "position": "no believable position",
    "low_speed": "too slow: in port or manoeuvring",
    "stw_sog": "speed through water and over ground disagree",
    "trim": "large trim",
    "unsteady": "changing speed or course",
    "rudder": "rudder away from its mean angle",
    "power_outlier": "power does not fit the shaft speed",
    "frozen": "a sensor or the logger stands still",
    "offset": "speed log or power meter has stepped to an offset",
    "shallow_water": "shallow water",
    "no_waves": "no wave data for that place and time",
    "beaufort": "wind above the Beaufort limit",
    "added_power": "added power above the limit",
    "sheltered": "sheltered water, where no hindcast sea holds",
}

BLOCK_REASONS = tuple(reason for reason in REASONS if reason not in ("beaufort", "added_power"))
"""Those that the log and the sea state decide; the other two need the resistance."""
