"""Find out whether a random number generator will corrupt a simulation, and why.

>>> import numpy as np, rngprobe
>>> report = rngprobe.run(np.random.default_rng(1))
>>> assert report.passed, report
"""

from ._api import compare, locate, resume, run, streams
from ._native import Error, __version__
from ._progress import Progress
from ._report import Report

__all__ = [
    "Error",
    "Progress",
    "Report",
    "__version__",
    "compare",
    "locate",
    "resume",
    "run",
    "streams",
]
