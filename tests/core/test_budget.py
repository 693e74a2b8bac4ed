"""Time limits and interruptions, in the middle of FLINT and on both kinds of worker."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import symbolic_isl as isl
from symbolic_isl._budget import processes
from symbolic_isl._budget.run import call
from symbolic_isl._budget.worker import clock

# The origin is found at once; eliminating for the rest never ends.
HARD = "\n".join(
    f"{u}' = {u}*(a{k}*x^3 + b{k}*y^3 + c{k}*z^3 + d{k}*x^2*y^2 + e{k}*y^2*z^2 + f{k}*x*y*z - 1)"
    for k, u in enumerate("xyz")
)
linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture
def hard(tmp_path):
    path = tmp_path / "hard.txt"
    path.write_text(HARD)
    return path


@pytest.fixture(params=["forked", "spawned"])
def either_worker(request, monkeypatch):
    if request.param == "spawned":
        monkeypatch.setattr(processes, "can_fork", lambda: False)
    yield
    processes.dismiss_idle()


def session(leader):
    """The live processes that descend from one started in a session of its own."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, member = path.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        if int(member) == leader and state != "Z":
            found.append(path.parent.name)
    return found


def eventually(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.1)
    return False


def started(*arguments):
    command = [sys.executable, "-m", "symbolic_isl", *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    )


def test_results_errors_and_limits_cross_the_process_boundary(either_worker):
    assert call(pow, 2, 10, timeout=60) == 1024
    with pytest.raises(isl.InputError, match="not a number"):
        call(isl.delayed, None, "soon", timeout=60)
    with pytest.raises(isl.BudgetError, match="time limit"):
        call(time.sleep, 60, timeout=0.2)
    with pytest.raises(isl.BudgetError, match="was ended"):
        call(os._exit, 1, timeout=60)


@linux
def test_a_timeout_gives_what_is_known_and_leaves_no_process(hard):
    process = started("analyze", hard, "--timeout", 6, "--json")
    data = json.loads(process.communicate()[0])
    assert (process.returncode, data["complete"]) == (3, False)
    assert "time limit" in data["reasons"][0]
    assert data["equilibria"][0]["point"] == {"x": "0", "y": "0", "z": "0"}
    assert session(process.pid) == []


@linux
@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_a_signal_leaves_no_process_and_no_traceback(hard, number, code):
    process = started("analyze", hard)
    assert eventually(lambda: len(session(process.pid)) > 1)
    time.sleep(0.5)
    process.send_signal(number)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == code
    assert eventually(lambda: not session(process.pid))


def test_an_unguarded_script_with_a_thread_runs_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import threading, symbolic_isl as isl\n"
        "threading.Thread(target=threading.Event().wait, daemon=True).start()\n"
        "print('start')\n"
        'print(len(isl.Model("x\' = r*x*(1 - x)").equilibria()))\n'
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("start\n2\n", "")


@linux
def test_long_work_shows_progress_on_a_terminal(hard):
    reader, terminal = os.openpty()
    command = [sys.executable, "-m", "symbolic_isl", "analyze", hard, "--timeout", "3"]
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, check=False)
    assert b"solving for the equilibria" in os.read(reader, 100000)


class SlowToLoad:
    """Unpickling it takes a while, as loading SymPy does in a fresh worker."""

    def __reduce__(self):
        return time.sleep, (1.5,)


def test_starting_a_worker_is_no_part_of_a_limit(monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: False)
    before = time.monotonic() - clock()
    assert call(repr, SlowToLoad(), timeout=1) == "None"
    # Nor does it count against a limit that is shared out among several jobs.
    assert time.monotonic() - clock() - before >= 1.4
    assert clock() <= call(clock, timeout=60) + 0.5
    processes.dismiss_idle()


def test_a_worker_has_the_surroundings_of_each_call(either_worker, tmp_path, monkeypatch):
    for name in ("first", "second"):
        (folder := tmp_path / name).mkdir()
        (folder / "file").write_text(name)
        monkeypatch.chdir(folder)
        monkeypatch.setenv("ISL_PLACE", name)
        assert call(Path.read_text, Path("file"), timeout=60) == name
        assert call(os.getenv, "ISL_PLACE", timeout=60) == name
    monkeypatch.delenv("ISL_PLACE")
    assert call(os.getenv, "ISL_PLACE", timeout=60) is None


@linux
def test_a_deleted_folder_is_not_replaced_by_an_earlier_one(either_worker, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert call(os.listdir, timeout=60) == []
    (tmp_path / "gone").mkdir()
    monkeypatch.chdir("gone")
    (tmp_path / "gone").rmdir()
    assert call(os.listdir, timeout=60) == []
