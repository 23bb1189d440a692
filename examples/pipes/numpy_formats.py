"""Good numbers in a coarse format or another distribution, for `rngprobe calibrate`.

python3 numpy_formats.py SEED float32|float16 writes reals from 0 to 1, rounded to that format, for
format=f32. With normal in its place it writes normal doubles, for format=f64,dist=normal.
"""

import signal
import sys

import numpy as np

# End quietly when the reader has had enough.
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
generator: np.random.Generator = np.random.default_rng(int(sys.argv[1]))
kind: str = sys.argv[2]
while True:
    if kind == "normal":
        sys.stdout.buffer.write(generator.standard_normal(1 << 16).astype("<f8").tobytes())
    else:
        sys.stdout.buffer.write(generator.random(1 << 16).astype(kind).astype("<f4").tobytes())
