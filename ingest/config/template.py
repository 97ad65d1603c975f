"""The commented `fleet.toml` that `rawaves init` starts from. Classes and vessels go below it."""

TEMPLATE = """\
# The fleet: its classes, its vessels, and how their logs are analysed.
# Lines that start with # are comments. docs/reference/configuration.md describes every key.

[method]                              # the defaults; a class may set its own
# transfer_function = "mittendorf"    # or "snnm", a fit's .json, a measured .csv
# quadrature = "converged"            # or "paper"
# calm_water = "hollenbach"           # or "holtrop"

[filters]                             # every threshold can be set, every filter switched off
# min_speed_kt = 5.0
# shallow_water = false

[era5]
# fetch = false                       # use only the files in metocean/
# zarr = "https://.../waves.zarr"     # a URL, a folder or a list of them; tried before the CDS

[costs]                               # prices savings and weather; a class may set its own
# currency = "USD"
# fuel_per_t = 550
# cleaning = 40000                    # one hull cleaning

[telemetry]                           # for all logs; a vessel may set its own
# time_zone = "UTC"

# Describe each class of sister ships once. The first four keys are enough: what is left out
# is estimated, and listed in the table `assumptions`.
#
# [classes.feeder]
# lpp_m = 175.0                       # length between perpendiculars
# beam_m = 25.4
# design_draught_m = 9.5
# block_coefficient = 0.572           # at design draught
# ship_type = "container"             # or tanker, bulk_carrier, gas_carrier, general_cargo,
#                                     # car_carrier, roro, ropax, cruise
# entrance_length_m = 73.7            # waterline, from the bow to 99 % of the beam
# run_length_m = 59.7                 # the same from the stern
# frontal_area_m2 = 700.0             # above water, seen from ahead
# anemometer_height_m = 38.0          # above the design waterline
# mcr_kw = 15000.0
# sfoc_g_kwh = 175.0                  # turns power into fuel, and fuel into power
# speed_power = "feeder-trials.csv"   # columns draught_m, speed_kt, power_kw
#
# Then name each vessel and its class. Put its logs in telemetry/AURORA/.
#
# [vessels.AURORA]
# class = "feeder"
# files = "telemetry/aurora-*.csv"    # only if the logs are named otherwise
# dry_dockings = [2019-03-14]
# cleanings = [2020-06-02]
#
# [vessels.AURORA.columns]            # only where a header is not recognised or has no unit
# power_kw = { name = "ME_LOAD", unit = "MW" }
"""
