"""Runs NumPy's sampler of each law through a release build of rngprobe. It needs NumPy and SciPy.

    python harness/benches/laws.py verdicts    # the verdict and the time, beside scipy.stats.kstest
    python harness/benches/laws.py speed       # values a second in a long run
    python harness/benches/laws.py calibrate   # how often each law's tests give a small p

A second argument keeps only the laws whose keys contain it.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import stats  # type: ignore[import-untyped, import-not-found, unused-ignore]

Array: TypeAlias = NDArray[Any]
Sampler: TypeAlias = Callable[[np.random.Generator, int], Array]

BINARY = Path(__file__).parents[2] / "target" / "release" / "rngprobe"
FORMATS = {"float64": "f64", "float32": "f32", "int64": "u64"}
VALUES = 10**7
# The whole length of the battery `quick`.
MANY_VALUES = 2**27
QUICK = "--battery quick"
OF_LAWS = "--test shares --test succession --test permutations --test directions"
SEEDS = 1000
VALUES_OF_SEED = 10**5


@dataclass
class Law:
    keys: str
    # Gives about so many values.
    draw: Sampler
    scipy_law: Any = None
    is_continuous: bool = True
    # NumPy's own sampler in single precision, where it has one.
    draw_single: Sampler | None = None


def gamma(shape: float) -> Law:
    return Law(
        f"gamma,shape={shape}",
        lambda rng, n: rng.standard_gamma(shape, n),
        stats.gamma(shape),
        draw_single=lambda rng, n: rng.standard_gamma(shape, n, dtype=np.float32),
    )


def shuffles(items: int) -> Law:
    def draw(rng: np.random.Generator, count: int) -> Array:
        return rng.permuted(np.tile(np.arange(items), (count // items, 1)), axis=1)

    return Law(f"permutation,row={items}", draw, is_continuous=False)


def directions(dimensions: int) -> Law:
    def draw(rng: np.random.Generator, count: int) -> Array:
        rows = rng.standard_normal((count // dimensions, dimensions))
        return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    return Law(f"sphere,row={dimensions}", draw, is_continuous=False)


def laws(folder: Path) -> list[Law]:
    x = np.linspace(-36, 36, 7201)
    np.savetxt(folder / "logistic.txt", np.column_stack([x, stats.logistic.cdf(x)]))
    weights = 1 / np.arange(1, 1001)
    np.savetxt(folder / "weights.txt", np.column_stack([np.arange(1000), weights]))
    chances = weights / weights.sum()
    continuous = [
        Law(
            "normal",
            lambda rng, n: rng.standard_normal(n),
            stats.norm(),
            draw_single=lambda rng, n: rng.standard_normal(n, dtype=np.float32),
        ),
        *map(gamma, (2.5, 0.05)),
        Law("beta,a=2,b=5", lambda rng, n: rng.beta(2, 5, n), stats.beta(2, 5)),
        Law("beta,a=0.1,b=0.1", lambda rng, n: rng.beta(0.1, 0.1, n), stats.beta(0.1, 0.1)),
        Law("lognormal,sigma=2", lambda rng, n: rng.lognormal(0, 2, n), stats.lognorm(2)),
        Law("student,df=5", lambda rng, n: rng.standard_t(5, n), stats.t(5)),
        Law("student,df=0.5", lambda rng, n: rng.standard_t(0.5, n), stats.t(0.5)),
        Law(
            f"cdf,file={folder}/logistic.txt", lambda rng, n: rng.logistic(0, 1, n), stats.logistic
        ),
    ]
    discrete: list[tuple[str, Sampler, Any]] = [
        ("integer,max=1", lambda rng, n: rng.integers(0, 2, n), stats.randint(0, 2)),
        ("integer,max=999", lambda rng, n: rng.integers(0, 1000, n), stats.randint(0, 1000)),
        ("binomial,n=25,p=0.48", lambda rng, n: rng.binomial(25, 0.48, n), stats.binom(25, 0.48)),
        ("poisson,mean=0.01", lambda rng, n: rng.poisson(0.01, n), stats.poisson(0.01)),
        ("poisson,mean=12", lambda rng, n: rng.poisson(12, n), stats.poisson(12)),
        ("poisson,mean=1e6", lambda rng, n: rng.poisson(1e6, n), stats.poisson(1e6)),
        ("geometric,p=0.1", lambda rng, n: rng.geometric(0.1, n), stats.geom(0.1)),
        (f"table,file={folder}/weights.txt", lambda rng, n: rng.choice(1000, n, p=chances), None),
    ]
    rows = [*map(shuffles, (2, 5, 52, 1000)), *map(directions, (2, 3, 1000))]
    return continuous + [Law(*own, is_continuous=False) for own in discrete] + rows


def timed_run(path: Path, values: Array, law: Law, tests: str = QUICK) -> tuple[Any, float]:
    values.tofile(path)
    source = f"{path}:format={FORMATS[values.dtype.name]},dist={law.keys}"
    command = [str(BINARY), "run", source, *tests.split(), "--json", "-"]
    began = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if not done.stdout:
        sys.exit(done.stderr)
    return json.loads(done.stdout)["runs"][0], seconds


def precisions(law: Law) -> Iterator[Array]:
    values = law.draw(np.random.default_rng(1), VALUES)
    yield values
    if law.draw_single:
        yield law.draw_single(np.random.default_rng(1), VALUES)
    elif values.dtype == np.float64:
        yield values.astype(np.float32)


def name_of(law: Law) -> str:
    return law.keys.split(",file=")[0]


def show(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def verdicts(chosen: list[Law], path: Path) -> None:
    show("`dist=`", "type", "verdict", "s", "`kstest`, s")
    for law in chosen:
        for values in precisions(law):
            run, seconds = timed_run(path, values, law)
            beside = ""
            if law.scipy_law is not None and values.dtype != np.float32:
                began = time.perf_counter()
                stats.kstest(values, law.scipy_law.cdf)
                beside = f"{time.perf_counter() - began:.1f}"
            show(name_of(law), values.dtype, run["verdict"], f"{seconds:.2f}", beside)


def speed(chosen: list[Law], path: Path) -> None:
    show("`dist=`", "verdict", "values a second")
    for law in chosen:
        run, seconds = timed_run(path, law.draw(np.random.default_rng(2), MANY_VALUES), law)
        show(name_of(law), run["verdict"], f"{run['numbers'] / seconds:.1e}")


def log10_p_of(test: Any) -> float:
    """The p at the end of the run, corrected for the test's measures but not for the looks."""
    judged = [own["log10_p"] for own in test["measures"].values() if "log10_p" in own]
    return float(min(judged) + np.log10(len(judged)))


def calibrate(chosen: list[Law], path: Path) -> None:
    show("`dist=`", "test", f"of {SEEDS} seeds, p < 0.1", "< 0.01", "< 0.001", "least log10 p")
    for law in (law for law in chosen if not law.is_continuous):
        found: dict[str, list[float]] = {}
        for seed in range(SEEDS):
            values = law.draw(np.random.default_rng(seed), VALUES_OF_SEED)
            for test in timed_run(path, values, law, OF_LAWS)[0]["tests"]:
                if test["verdict"] != "skipped":
                    found.setdefault(test["name"], []).append(log10_p_of(test))
        for name, all_p in found.items():
            counts = [sum(log10_p < limit for log10_p in all_p) for limit in (-1, -2, -3)]
            show(name_of(law), name, *counts, f"{min(all_p):.1f}")


def main() -> None:
    sections = {"verdicts": verdicts, "speed": speed, "calibrate": calibrate}
    if len(sys.argv) < 2 or sys.argv[1] not in sections:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        chosen = [law for law in laws(Path(folder)) if "".join(sys.argv[2:]) in name_of(law)]
        sections[sys.argv[1]](chosen, Path(folder) / "values")


if __name__ == "__main__":
    main()
