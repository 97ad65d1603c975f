"""Write pipelines/reports/static/land.json from Natural Earth's 1:50m land (public domain).

Usage: python scripts/coastlines.py land-50m.json

The input is Natural Earth 4.1.0 as TopoJSON, from the package world-atlas 2.0.2. Each ring is
simplified and stored as steps of longitude and latitude, in hundredths of a degree.
"""

import json
import sys
from pathlib import Path

import numpy as np

TARGET = Path(__file__).resolve().parents[1] / "pipelines" / "reports" / "static" / "land.json"
TOLERANCE_DEG = 0.07


def simplify(points: np.ndarray) -> np.ndarray:
    """Douglas and Peucker (1973)."""
    if len(points) < 3:
        return points
    chord, offsets = points[-1] - points[0], points - points[0]
    along = np.clip(offsets @ chord / max(chord @ chord, 1e-12), 0, 1)
    distances = np.hypot(*(offsets - np.outer(along, chord)).T)
    farthest = int(distances.argmax())
    if distances[farthest] < TOLERANCE_DEG:
        return points[[0, -1]]
    return np.vstack([simplify(points[: farthest + 1])[:-1], simplify(points[farthest:])])


def rings(topology: dict) -> list[list[int]]:
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    found = []
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for ring in polygon:
            points = np.vstack([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring])
            points[:, 0] = np.unwrap(points[:, 0], period=360)
            if abs(points[-1, 0] - points[0, 0]) > 180:  # Antarctica: close it over the pole.
                points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90], points[0]])
            grid = np.rint(simplify(points) * 100).astype(int)
            if len(grid) > 3:
                found.append(np.diff(grid, axis=0, prepend=0).ravel().tolist())
    return found


if __name__ == "__main__":
    land = {
        "source": "Natural Earth 4.1.0, 1:50m land, public domain; see scripts/coastlines.py",
        "rings": rings(json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))),
    }
    TARGET.write_text(json.dumps(land, separators=(",", ":")) + "\n", encoding="utf-8")
