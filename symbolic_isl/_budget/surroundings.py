"""What a fork inherits from its parent, and a kept worker has to be told before each job."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

_PACKAGE = __name__.partition(".")[0]


@dataclass(frozen=True)
class Surroundings:
    folder: str | None
    """The working directory, unless it has been deleted."""
    environment: dict[str, str]
    path: list[str]
    digits: int
    """The most that Python writes or reads of an integer."""
    modules: list[str]
    """Those of this package that are loaded, so that loading them is no part of the job."""

    @classmethod
    def current(cls) -> Surroundings:
        folder = None
        with suppress(OSError):
            folder = str(Path.cwd())
        own = [name for name in list(sys.modules) if name.startswith(f"{_PACKAGE}._")]
        modules = [name for name in own if not name.endswith("__main__")]
        path = list(map(str, sys.path))
        return cls(folder, dict(os.environ), path, sys.get_int_max_str_digits(), modules)

    def enter(self) -> None:
        if self.folder is not None:
            os.chdir(self.folder)
        os.environ.clear()
        os.environ.update(self.environment)
        sys.path[:] = self.path
        sys.set_int_max_str_digits(self.digits)
        for name in self.modules:
            with suppress(ImportError):
                import_module(name)

    def leave(self) -> None:
        """Windows cannot delete a folder in which an idle worker waits."""
        with suppress(OSError):
            os.chdir(Path(sys.executable).anchor)
