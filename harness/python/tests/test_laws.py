"""Counts, rows and laws that are given as objects."""

import math

import numpy as np
import pytest
import rngprobe

COUNT = 300_000


class Weibull:
    """Its function takes one number at a time."""

    def __init__(self, shape):
        self.shape = shape

    def cdf(self, x):
        return -math.expm1(-(x**self.shape)) if x > 0 else 0.0


class Geometric:
    def cdf(self, x):
        return np.where(x < 1, 0.0, 1 - 0.75 ** np.floor(x))


def flaw(report):
    return report.to_dict()["runs"][0]["simulations"]["flaw"]


def test_an_object_with_a_cdf_is_a_law():
    rng = np.random.default_rng(1)
    assert rngprobe.run(rng.weibull(1.5, COUNT), dist=Weibull(1.5)).passed
    assert rngprobe.run(rng.weibull(1.55, COUNT), dist=Weibull(1.5)).verdict == "fail"


def test_a_cdf_that_jumps_at_integers_is_a_discrete_law():
    rng = np.random.default_rng(2)
    report = rngprobe.run(rng.geometric(0.25, COUNT), dist=Geometric())
    assert report.passed
    assert [test["name"] for test in report.to_dict()["runs"][0]["tests"]] == [
        "shares",
        "succession",
    ]
    assert rngprobe.run(rng.geometric(0.26, COUNT), dist=Geometric()).verdict == "fail"


def test_an_object_with_no_cdf_is_refused():
    with pytest.raises(TypeError, match="cdf"):
        rngprobe.run(np.zeros(10), dist=object())


def test_rows_come_from_an_array_or_a_function():
    rng = np.random.default_rng(3)

    def shuffles(count):
        return rng.permuted(np.tile(np.arange(6), (count, 1)), axis=1)

    assert rngprobe.run(shuffles, dist="permutation", numbers=COUNT).passed
    in_cube = rng.uniform(-1, 1, (COUNT // 3, 3))
    rays = in_cube / np.linalg.norm(in_cube, axis=1, keepdims=True)
    assert "diagonals" in flaw(rngprobe.run(rays, dist="sphere"))


def test_counts_with_no_law_get_it_as_a_hint():
    with pytest.raises(ValueError, match="poisson"):
        rngprobe.run(np.random.default_rng(4).poisson(4, COUNT))
