"""The WMO Beaufort scale, forces 0 to 12. Force 6 ends at 13.8 m/s and 4 m."""

import math

NEXT_FORCE_MS = (0.3, 1.6, 3.4, 5.5, 8.0, 10.8, 13.9, 17.2, 20.8, 24.5, 28.5, 32.7, math.inf)
"""The wind speed at which the next force begins."""
HIGHEST_WAVES_M = (0.0, 0.1, 0.3, 1.0, 1.5, 2.5, 4.0, 5.5, 7.5, 10.0, 12.5, 16.0, math.inf)
"""The probable maximum wave height."""
