"""The coefficients of Hollenbach (1998), in the notation of Birk (2019).

The ballast and twin-screw Froude limits and length ranges, and the twin-screw minimum set, are
unconfirmed: they rest on public implementations alone.
"""

from dataclasses import dataclass, replace

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Regression:
    """One column of the residuary-resistance table, with the ranges of its data."""

    b: tuple[Triple, Triple, Triple]  # C_Rstd: rows by power of C_B, columns by power of Fn
    a: tuple[float, ...]  # exponents a1 to a10
    d: Triple | None  # critical Froude number; None where k_Fr = 1
    e: tuple[float, float]  # length factor
    f: Triple  # lowest Froude number
    g: Triple  # highest Froude number
    h: float  # upper envelope over mean
    block_reach: tuple[float, float]  # beyond these C_B the polynomials are held
    # Ranges of L, L/∇^(1/3), C_B, L/B and B/T.
    ranges: tuple[tuple[float, float], ...]


DESIGN = Regression(
    b=((-0.57424, 13.3893, 90.5960), (4.6614, -39.721, -351.483), (-1.14215, -12.3296, 459.254)),
    a=(0.3382, -0.8086, -6.0258, -3.5632, 9.4405, 0.0146, 0, 0, 0, 0),
    d=(0.854, -1.228, 0.497),
    e=(2.1701, -0.1602),
    f=(0.17, 0.20, 0.60),
    g=(0.642, -0.635, 0.150),
    h=1.204,
    block_reach=(0.49, 0.87),
    ranges=((42, 205), (4.490, 6.008), (0.601, 0.830), (4.710, 7.106), (1.989, 4.002)),
)
BALLAST = Regression(
    b=((-1.50162, 12.9678, -36.7985), (5.55536, -45.8815, 121.820), (-4.33571, 36.0782, -85.3741)),
    a=(0.7139, -0.2558, -1.1606, 0.4534, 11.222, 0.4524, 0, 0, 0, 0),
    d=(0.032, 0.803, -0.739),
    e=(1.9994, -0.1446),
    f=(0.15, 0.10, 0.50),
    g=(0.42, -0.20, 0),
    h=1.194,
    block_reach=(0.52, 0.82),
    ranges=((50.2, 224.8), (5.450, 7.047), (0.559, 0.790), (4.949, 6.623), (2.967, 6.120)),
)
TWIN = Regression(
    b=((-5.34750, 55.6532, -114.905), (19.2714, -192.388, 388.333), (-14.3571, 142.738, -254.762)),
    a=(0.2748, -0.5747, -6.7610, -4.3834, 8.8158, -0.1418, -0.1258, 0.0481, 0.1699, 0.0728),
    d=(0.897, -1.457, 0.767),
    e=(1.8319, -0.1237),
    f=(0.16, 0.24, 0.60),
    g=(0.83, -0.66, 0),
    h=1.206,
    block_reach=(0.48, 0.80),
    ranges=((30.6, 206.8), (4.406, 7.265), (0.512, 0.775), (3.960, 7.130), (2.308, 6.110)),
)
DESIGN_MINIMUM = replace(
    DESIGN,
    b=((-0.91424, 13.3893, 90.5960), DESIGN.b[1], DESIGN.b[2]),
    a=DESIGN.a[:4] + (0,) * 6,
    d=None,
    e=(1, 0),
    g=(0.614, -0.717, 0.261),
)
TWIN_MINIMUM = replace(
    TWIN,
    b=((3.27279, -44.1138, 171.692), (-11.5012, 166.559, -644.456), (12.4626, -179.505, 680.921)),
    a=TWIN.a[:4] + (0,) * 6,
    d=None,
    e=(1, 0),
    f=(0.14, 0, 0),
    g=(0.952, -1.406, 0.643),
)
