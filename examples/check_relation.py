"""Checks a report's additive relation on the words that `rngprobe emit` writes to standard input."""

import json
import sys
from array import array
from pathlib import Path

tests = json.loads(Path(sys.argv[1]).read_text())["runs"][0]["tests"]
rule = next(test["relation"] for test in tests if "relation" in test)
u: list[float] = [word / 2**32 for word in array("I", sys.stdin.buffer.read())]
places = [n for n in range(rule["span"], len(u)) if n % rule["period"] == rule["offset"]]
sums = [sum(c * u[n - lag] for lag, c in rule["terms"]) - rule["constant"] for n in places]
worst: float = max(abs(total - round(total)) for total in sums)
print(f"{len(sums)} sums, all within {worst:.2g} of the constant; random ones would reach 0.5")
sys.exit(worst > 0.25)
