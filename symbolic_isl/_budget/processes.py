"""Starting and killing workers.

A fork costs milliseconds but is safe only on Linux with one thread. Everywhere else a fresh
interpreter is started and kept for the next job. It never imports the user's script, so that
needs no `if __name__ == "__main__"` guard.
"""

from __future__ import annotations

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, Protocol

from symbolic_isl._budget import worker
from symbolic_isl._budget.surroundings import Surroundings
from symbolic_isl._budget.worker import Job


class Process(Protocol):
    inbox: Connection

    def submit(self, job: Job) -> None:
        """Give it another job, once the last has ended by itself. Its caches stay warm."""

    def kill(self) -> None: ...

    def release(self) -> None:
        """Called when it is idle, and there is no more work for it."""


def start(job: Job) -> Process:
    if can_fork():
        return _Forked(job)
    try:
        # Only by starting in it can a worker be in a folder that has been deleted.
        process = _idle.pop() if Surroundings.current().folder else _Spawned()
    except IndexError:
        process = _Spawned()
    if not process.usable():
        process = _Spawned()
    process.submit(job)
    return process


def can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


class _Forked:
    def __init__(self, job: Job) -> None:
        self.inbox, outbox = Pipe()
        with warnings.catch_warnings():
            # Python warns of any native thread, and the BLAS pools do handle forks.
            warnings.simplefilter("ignore", DeprecationWarning)
            self.pid = os.fork()
        if self.pid == 0:
            try:
                self.inbox.close()
                worker.detach(forked=True)
                # FLINT prints to standard output when it aborts, and that may be holding JSON.
                os.dup2(2, 1)
                while True:
                    worker.serve(job, outbox.send_bytes)
                    job = outbox.recv()
            finally:
                os._exit(0)
        outbox.close()

    def submit(self, job: Job) -> None:
        with suppress(OSError):
            self.inbox.send(job)

    def kill(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
        self.inbox.close()

    release = kill


class _Spawned:
    def __init__(self) -> None:
        self.owner = os.getpid()
        self.child: Any = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {worker.__name__} import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        self.inbox, outbox = Pipe(duplex=False)
        self.relay = threading.Thread(target=self._relay, args=(outbox,), daemon=True)
        self.relay.start()

    def _relay(self, outbox: Connection) -> None:
        # Windows cannot wait on an ordinary pipe, but it can on a connection.
        with outbox, self.child.stdout, suppress(OSError):
            while payload := worker.read_frame(self.child.stdout):
                outbox.send_bytes(payload)

    def usable(self) -> bool:
        return self.owner == os.getpid() and self.child.poll() is None

    def submit(self, job: Job) -> None:
        payload = pickle.dumps((Surroundings.current(), pickle.dumps(job)))
        with suppress(OSError):
            self.child.stdin.write(worker.frame(payload))
            self.child.stdin.flush()

    def kill(self) -> None:
        self.child.kill()
        self.child.wait()
        self.inbox.close()
        with suppress(OSError):
            self.child.stdin.close()
        self.relay.join()

    def release(self) -> None:
        _idle.append(self)


_idle: list[_Spawned] = []


@atexit.register
def dismiss_idle() -> None:
    while _idle:
        if (process := _idle.pop()).usable():
            process.kill()
