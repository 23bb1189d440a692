"""NumPy's doubles on a pipe: rngprobe run 'exec:python3 numpy_doubles.py {seed}:format=f64'."""

import signal
import sys

import numpy as np

# End quietly when the reader has had enough.
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
generator: np.random.Generator = np.random.default_rng(int(sys.argv[1]))
while True:
    sys.stdout.buffer.write(generator.random(1 << 16).astype("<f8").tobytes())
