"""Physical constants, as Mittendorf et al. (2023) take them: sea water and air at 15 °C."""

GRAVITY_MS2 = 9.81
WATER_DENSITY_KG_M3 = 1025.9
WATER_VISCOSITY_M2_S = 1.19298e-6
AIR_DENSITY_KG_M3 = 1.2
KNOT_MS = 1852 / 3600
