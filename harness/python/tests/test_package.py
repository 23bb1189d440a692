"""The installed package and its command."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import rngprobe

COMMAND = str(Path(sys.executable).with_name("rngprobe"))
SHORT = {"tests": ["gap", "frequency", "n-block"], "numbers": 1 << 18}


def found(report):
    return report.to_dict()["runs"][0]["tests"]


def on_a_pipe(spec, values):
    flags = [word for test in SHORT["tests"] for word in ("--test", test)]
    line = [COMMAND, "run", spec, *flags, "--numbers", str(SHORT["numbers"]), "--json", "-"]
    output = subprocess.run(line, input=values.tobytes(), capture_output=True, check=True).stdout
    return json.loads(output)["runs"][0]["tests"]


def test_every_kind_of_source_gives_the_results_of_its_numbers_on_a_pipe():
    raw = np.random.PCG64(1).random_raw(1 << 18)
    expected = on_a_pipe("stdin64", raw)
    bits = np.random.PCG64(1)
    for source in [
        np.random.default_rng(1),
        np.random.PCG64(1),
        raw,
        raw.reshape(512, -1),
        raw.view(np.int64),
        raw.astype(">u8"),
        lambda n: bits.random_raw(n).tolist(),
    ]:
        assert found(rngprobe.run(source, **SHORT)) == expected


def test_reals_variates_and_ranges_are_declared_as_on_a_pipe():
    rng = np.random.default_rng(2)
    singles, kicks = rng.random(1 << 18, np.float32), rng.normal(3, 2, 1 << 18)
    dice = rng.integers(1, 7, 1 << 18)
    for values, keys, spec in [
        (singles, {}, "stdin:format=f32"),
        (kicks, {"dist": "normal", "mean": 3, "sd": 2}, "stdin:format=f64,dist=normal,mean=3,sd=2"),
        (dice, {"min": 1, "max": 6}, "stdin64:min=1,max=6"),
    ]:
        assert found(rngprobe.run(values, **SHORT, **keys)) == on_a_pipe(spec, values)
    assert found(rngprobe.run(dice - 4, **SHORT, min=-3, max=2)) == on_a_pipe(spec, dice)


def test_what_a_mask_hides_is_left_out():
    values = np.random.default_rng(2).random(1 << 19)
    hidden = np.arange(values.size) % 2 == 1
    masked = np.ma.masked_array(np.where(hidden, 0.0, values), hidden)
    assert found(rngprobe.run(masked, **SHORT)) == on_a_pipe("stdin:format=f64", values[::2])


def test_integers_of_a_declared_distribution_are_rounded_reals():
    rng = np.random.default_rng(2)
    scores, percents = rng.normal(100, 15, 1 << 18), rng.uniform(0, 100, 1 << 18)
    assert rngprobe.run(scores.round().astype(int), **SHORT, dist="normal", mean=100, sd=15)
    assert rngprobe.run(percents.round().astype(int), **SHORT, dist="uniform", min=0, max=100)


def test_the_mersenne_twister_has_its_rule_named_and_biases_nothing():
    report = rngprobe.run(np.random.MT19937(1), numbers=1e7)
    assert (report.verdict, report.simulations, bool(report)) == ("fail", "no-bias-found", False)
    assert "135 of every 19,938" in repr(report)


def test_a_comparison_is_drawn_and_saved(tmp_path):
    sources = {"old, <b>": "randu", "new": np.random.default_rng(3)}
    report = rngprobe.compare(sources, **SHORT)
    assert [run["label"] for run in report.to_dict()["runs"]] == list(sources)
    assert report.verdict == "fail" and "<b>" not in report._repr_html_()
    report.save(tmp_path / "both.json")
    drawn = subprocess.run(
        [COMMAND, "report", tmp_path / "both.json"], capture_output=True, text=True, check=True
    )
    assert drawn.stdout.strip() == str(report)
    with pytest.raises(ValueError, match="must end with"):
        report.save(tmp_path / "both.pdf")


def test_streams_are_a_function_of_their_number():
    children = np.random.SeedSequence(4).spawn(16)
    assert rngprobe.streams(lambda j: np.random.default_rng(children[j]), 16, **SHORT)
    assert rngprobe.streams(lambda j: f"chacha20:seed={j}", 4, **SHORT)
    wrapped = rngprobe.streams(lambda j: np.random.default_rng(j % 50), **SHORT)
    assert not wrapped.passed and "Streams 50 apart give the same stream" in str(wrapped)


def test_streams_may_be_generators_that_go_on_from_call_to_call():
    twins = [np.random.default_rng(7), np.random.default_rng(7)]
    copies = rngprobe.streams(lambda j: twins[j], streams=2, **SHORT)
    assert not copies.passed and "Streams 0 and 1 give the same stream" in str(copies)
    children = np.random.default_rng(7).spawn(4)
    assert rngprobe.streams(lambda j: children[j].random, streams=4, **SHORT)


def test_an_exception_comes_back_as_itself():
    error, calls = KeyError("mine"), iter(range(3))

    def failing(n):
        assert threading.current_thread() is threading.main_thread()
        if next(calls, None) is None:
            raise error
        return np.random.default_rng().random(n)

    for call in rngprobe.run, lambda source: rngprobe.streams(lambda j: source):
        calls = iter(range(3))
        with pytest.raises(KeyError) as caught:
            call(failing)
        assert caught.value is error


@pytest.mark.parametrize(
    ("source", "keys", "error", "cause"),
    [
        (lambda n: np.zeros((n, 2)), {}, ValueError, "shape"),
        (lambda n: 0.5, {}, TypeError, "not float"),
        (lambda n: ["a"] * n, {}, TypeError, "integers or reals"),
        (object(), {}, TypeError, "a source must be"),
        (np.arange(1, 7).repeat(500), {}, ValueError, "min= and max="),
        (np.arange(5000), {"max": 99}, ValueError, "outside the range"),
        (np.random.default_rng(5).standard_normal, {}, rngprobe.Error, "dist=normal"),
        (np.random.default_rng(5), {"dist": "normal"}, TypeError, "rng.standard_normal"),
        ("r251", {}, rngprobe.Error, "did you mean"),
        ("r250", {"battery": "quik"}, rngprobe.Error, "'quick'"),
        ("r250", {"numbers": 0.5}, TypeError, "whole number"),
    ],
)
def test_a_mistake_is_named(source, keys, error, cause):
    with pytest.raises(error, match=cause):
        rngprobe.run(source, **keys)


@pytest.mark.parametrize(
    "source", ["chacha20", np.random.default_rng(6), lambda n: time.sleep(600)]
)
def test_ctrl_c_stops_an_endless_run_and_leaves_the_next_alone(source):
    # A job that a shell starts in the background ignores the signal, and would run for ever.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer's thread runs only if the interpreter has been released.
    threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        rngprobe.run(source, battery="deep")
    assert rngprobe.run("chacha20", **SHORT).to_dict()["runs"][0]["ending"] == "complete"


@pytest.mark.parametrize("isolation", ["fork", "process"])
def test_the_installed_command_makes_a_plugin_that_both_can_run(tmp_path, monkeypatch, isolation):
    monkeypatch.setenv("RNGPROBE_ISOLATION", isolation)
    monkeypatch.chdir(tmp_path)
    subprocess.run([COMMAND, "new-plugin", "mine", "--language", "c"], check=True)
    subprocess.run(["make", "-C", "mine"], check=True)
    ran = subprocess.run([COMMAND, "run", "mine/libmine.so", "--fail-fast"], check=False)
    assert ran.returncode == 1
    assert rngprobe.run(tmp_path / "mine/libmine.so", numbers=1 << 18).verdict == "fail"
