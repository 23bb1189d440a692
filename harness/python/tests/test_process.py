"""What a run does to the Python process around it."""

import subprocess
import sys
from pathlib import Path

import pytest

COMMAND = Path(sys.executable).with_name("rngprobe")


def python(code, folder):
    """Runs the code with no folder of the user's on its path, and returns what it printed."""
    ran = subprocess.run(
        [sys.executable, "-I", "-c", code],
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
    )
    assert ran.returncode == 0, ran.stderr
    return ran.stdout + ran.stderr


@pytest.fixture
def folder(tmp_path):
    subprocess.run([COMMAND, "new-plugin", tmp_path / "mine", "--language", "c"], check=True)
    subprocess.run(["make", "-C", tmp_path / "mine"], check=True)
    return tmp_path


RUN_PLUGIN = "rngprobe.run('mine/libmine.so', tests=['gap'], numbers=1 << 16)"


def test_a_plugin_needs_no_fork_and_ignores_the_modules_in_the_folder(folder):
    for name in "token", "signal", "rngprobe", "_native":
        (folder / f"{name}.py").write_text("raise SystemExit('the folder was searched')")
    code = f"""
import ctypes, rngprobe
libc = ctypes.CDLL(None)
note = ctypes.CFUNCTYPE(None)(lambda: print('forked'))
libc.__register_atfork(None, note, None, None)
print({RUN_PLUGIN}.to_dict()['runs'][0]['numbers'])
"""
    assert python(code, folder) == "65536\n"


@pytest.mark.parametrize("isolation", ["fork", "process"])
def test_unflushed_output_is_written_once(folder, monkeypatch, isolation):
    monkeypatch.setenv("RNGPROBE_ISOLATION", isolation)
    code = f"import ctypes, rngprobe; ctypes.CDLL(None).printf(b'once'); {RUN_PLUGIN}"
    assert python(code, folder) == "once"


@pytest.mark.parametrize("main_thread", ["endless()", "time.sleep(600)"])
def test_ctrl_c_stops_the_runs_of_all_threads(tmp_path, main_thread):
    code = f"""
import concurrent.futures, os, signal, threading, time, rngprobe
signal.signal(signal.SIGINT, signal.default_int_handler)
begun = [threading.Event() for _ in range(3)]
def endless(event=threading.Event()):
    told = lambda progress: event.set()
    return rngprobe.run('chacha20', tests=['gap'], numbers=10**15, threads=1, progress=told)
pool = concurrent.futures.ThreadPoolExecutor(3)
runs = [pool.submit(endless, event) for event in begun]
for event in begun:
    event.wait()
try:
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    {main_thread}
except KeyboardInterrupt:
    print([(run.result().status, run.result().passed) for run in runs])
print(rngprobe.run('chacha20', tests=['gap'], numbers=1 << 16).passed)
"""
    assert python(code, tmp_path) == f"{[(3, False)] * 3}\nTrue\n"
