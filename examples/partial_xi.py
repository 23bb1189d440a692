"""xi of `sites-visited` and `height`, summed only up to a time and scaled to 1e8 samples.

python3 partial_xi.py REPORT.json TIME
"""

import json
import sys
from pathlib import Path

PAPERS_SAMPLES: float = 1e8


def partial_xi(curve: dict[str, list[float]], samples: int, until: int) -> float:
    points = list(zip(curve["y"], curve["expected"], curve["error"], strict=True))[:until]
    distance = sum((y - true) ** 2 / true for y, true, _ in points)
    scatter = sum(error**2 / true for _, true, error in points)
    # The distance of a flawed generator stays the same with more samples, and the scatter falls.
    return ((distance / scatter - 1) * PAPERS_SAMPLES / samples + 2) / 11


if len(sys.argv) != 3 or not sys.argv[2].isdigit():
    sys.exit(__doc__)
for run in json.loads(Path(sys.argv[1]).read_text())["runs"]:
    for test in run["tests"]:
        if curve := test["curves"].get("sites") or test["curves"].get("height"):
            xi = partial_xi(curve, test["samples"], int(sys.argv[2]))
            print(f"{run['label']} {test['name']}: {xi:.1f}")
