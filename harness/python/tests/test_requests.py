"""What the package shares with the command: statuses, long runs, `locate` and progress."""

import json
import math
import subprocess
import sys
import threading
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
import rngprobe

COMMAND = str(Path(sys.executable).with_name("rngprobe"))
SHORT = {"tests": ["gap", "n-block"], "numbers": 1 << 20}
SHORT_FLAGS = ["--test", "gap", "--test", "n-block", "--numbers", "2^20"]


def command(*words):
    """The status and the first run."""
    done = subprocess.run([COMMAND, *words, "--json", "-"], capture_output=True, check=False)
    return done.returncode, json.loads(done.stdout)["runs"][0]


def first_run(report):
    return report.to_dict()["runs"][0]


def test_too_short_an_input_is_no_pass_as_for_the_command(tmp_path):
    values = np.random.PCG64(1).random_raw(1 << 19)
    np.save(tmp_path / "half.npy", values)
    status, run = command("run", tmp_path / "half.npy", *SHORT_FLAGS)
    assert (status, run["verdict"]) == (3, "pass")
    report = rngprobe.run(values, **SHORT)
    assert (report.status, report.passed, report.verdict) == (3, False, "pass")


def test_usable_follows_the_answer_and_not_the_verdict():
    flawed = rngprobe.run("mt19937", battery="quick", numbers=2**21)
    assert (flawed.passed, flawed.usable) == (False, True)
    short = rngprobe.run("pcg32", battery="quick", numbers=5000)
    assert (short.passed, short.usable) == (True, False)


def test_replicas_give_the_results_of_the_command():
    _, expected = command("run", "pcg32", *SHORT_FLAGS, "--replicas", "3")
    run = first_run(rngprobe.run("pcg32", **SHORT, replicas=3))
    assert run["replica_seeds"] == expected["replica_seeds"]
    assert run["tests"] == expected["tests"]


@pytest.mark.parametrize("time", [0.2, timedelta(milliseconds=200)])
def test_a_time_ends_an_endless_run(time):
    report = rngprobe.run(np.random.default_rng(1), battery="deep", time=time)
    assert first_run(report)["ending"] == "time"


def test_fail_fast_stops_at_a_failure():
    report = rngprobe.run("randu", battery="standard", fail_fast=True)
    assert (report.status, first_run(report)["ending"]) == (1, "first-failure")


def test_a_checkpoint_of_a_spec_resumes_here_and_in_the_command(tmp_path):
    expected = first_run(rngprobe.run("pcg32", **SHORT))["tests"]
    for name in "here", "there":
        rngprobe.run("pcg32", **SHORT, time=0, checkpoint=tmp_path / name)
    assert first_run(rngprobe.resume(tmp_path / "here", time=math.inf))["tests"] == expected
    assert command("resume", tmp_path / "there", "--time", "1h")[1]["tests"] == expected


def test_a_checkpoint_of_a_generator_needs_that_generator_again(tmp_path):
    path = tmp_path / "checkpoint"
    rngprobe.run(np.random.PCG64(1).random_raw(1 << 19), **SHORT, checkpoint=path)
    with pytest.raises(rngprobe.Error, match="give its sources again"):
        rngprobe.resume(path)
    resumed = rngprobe.resume(path, np.random.PCG64(1))
    whole = rngprobe.run(np.random.PCG64(1), **SHORT)
    assert first_run(resumed)["tests"] == first_run(whole)["tests"]


def test_locate_finds_the_lag_of_a_shift_register_in_an_array():
    emit = [COMMAND, "emit", "r89", "--numbers", "2^23"]
    words = np.frombuffer(subprocess.run(emit, capture_output=True, check=True).stdout, "<u4")
    report = rngprobe.locate(words, time=600)
    assert first_run(report)["relation"]["span"] == 89
    assert (report.status, report.passed) == (0, False)


def test_progress_is_told_on_the_callers_thread_up_to_the_end():
    told = []

    def note(progress):
        assert threading.current_thread() is threading.main_thread()
        told.append(progress)

    rngprobe.compare({"a": "pcg32", "b": np.random.default_rng(1)}, **SHORT, progress=note)
    last_of_each = {progress.label: progress for progress in told}
    assert list(last_of_each.values()) == [
        rngprobe.Progress("a", 1 << 20, 1 << 20),
        rngprobe.Progress("b", 1 << 20, 1 << 20),
    ]


def test_progress_comes_from_the_process_of_a_plugin(tmp_path):
    subprocess.run([COMMAND, "new-plugin", tmp_path / "mine", "--language", "c"], check=True)
    subprocess.run(["make", "-C", tmp_path / "mine"], check=True)
    plugin = tmp_path / "mine/libmine.so"
    for call, arguments in (rngprobe.run, SHORT), (rngprobe.locate, {"time": 0.5}):
        told = []
        call(plugin, **arguments, label="mine", progress=told.append)
        assert {progress.label for progress in told} == {"mine"}


def test_progress_can_be_shown_on_standard_error(capsys):
    rngprobe.run("pcg32", **SHORT, progress=True)
    assert "pcg32: 1.0e+06 numbers, 100%" in capsys.readouterr().err


def test_an_exception_in_progress_stops_an_endless_run_and_leaves_the_next_alone():
    def stop(progress):
        raise KeyError("enough")

    with pytest.raises(KeyError, match="enough"):
        rngprobe.run("chacha20", battery="deep", progress=stop)
    assert rngprobe.run("chacha20", **SHORT).passed


@pytest.mark.parametrize(
    ("source", "arguments", "kind"),
    [
        ("r250", {"battery": "quik"}, "invalid-request"),
        (np.random.default_rng(1), {"replicas": 2}, "invalid-request"),
        ("r251", {}, "invalid-source"),
        (np.random.default_rng(1).standard_normal, {}, "source-broke"),
        ("r250", {"checkpoint": "no/such/folder/file"}, "output"),
    ],
)
def test_an_error_has_a_kind(source, arguments, kind):
    with pytest.raises(rngprobe.Error) as caught:
        rngprobe.run(source, **arguments)
    assert caught.value.kind == kind


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ({"time": -1}, ValueError, "0 seconds or more"),
        ({"time": math.nan}, ValueError, "0 seconds or more"),
        ({"time": [1]}, TypeError, "number of seconds"),
        ({"progress": "yes"}, TypeError, "True, False or a function"),
    ],
)
def test_a_wrong_argument_is_named(arguments, error, cause):
    with pytest.raises(error, match=cause):
        rngprobe.run("r250", **arguments)


def test_a_sweep_gives_flat_rows_with_the_best_first(tmp_path):
    report = rngprobe.compare("chacha20", sweep={"rounds": [2, 20, 0]}, repeat=2, **SHORT)
    assert [row["rounds"] for row in report.rows] == [20, 2, 0]
    assert [row["verdict"] for row in report.rows] == ["pass", "fail", "error"]
    values = [value for row in report.rows for value in row.values()]
    assert all(isinstance(value, str | int | float | None) for value in values)
    report.save(tmp_path / "rows.csv")
    assert (tmp_path / "rows.csv").read_text().startswith('"rounds","source",')


def test_a_race_and_a_baseline_work_as_for_the_command(tmp_path):
    race = rngprobe.compare(["randu", "pcg32"], tests="frequency", budget=1)
    assert [(row["source"], row["rank"]) for row in race.rows] == [("pcg32", 1), ("randu", 2)]
    with pytest.raises(rngprobe.Error, match="no keys to sweep"):
        rngprobe.compare({"mine": np.random.default_rng(1)}, sweep={"a": [1]})
    known = tmp_path / "known.json"
    rngprobe.run("randu", tests="frequency", bytes=1e6).save(known)
    assert rngprobe.run("randu", tests="frequency", bytes=1e6, baseline=known).passed


def test_the_size_of_a_run_may_pass_64_bits():
    report = rngprobe.run("pcg32", tests="frequency", numbers=2**14, draws=2**70, jobs=2)
    assert "128 times the period of 2^64" in " ".join(str(report).split())
    with pytest.raises(ValueError, match="draws must be from 1"):
        rngprobe.run("pcg32", draws=0)
