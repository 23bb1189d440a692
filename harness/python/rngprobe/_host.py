"""The process in which a plugin runs.

It is started as a script, so that Python looks for modules in this folder and never in the user's.
"""

import sys

if __name__ == "__main__":
    # Python leaves the script's folder out if PYTHONSAFEPATH is set.
    sys.path.insert(0, __file__.removesuffix("_host.py"))
    import _native  # type: ignore[import-not-found]

    sys.exit(_native.main(sys.argv[1:]))
