"""What a cross-check reports, and the rule by which a disagreement counts."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from mpmath import mp, nstr

T = TypeVar("T")

DIGITS = (60, 200, 600)
"""Every sample is evaluated to the first. A disagreement counts only if it survives them all."""


class Unknown(Exception):
    """Direct evaluation cannot tell. Such a sample neither agrees nor disagrees."""


@dataclass(frozen=True)
class Disagreement:
    """An answer that direct evaluation contradicts."""

    finding: str
    """What the evaluation gave, as a clause."""
    values: tuple[tuple[str, str], ...] = ()
    """The names and their values, in decimals."""
    subject: str | int | None = None
    """The name or the position of the entry of a list that is wrong. None for the whole answer."""
    part: str = ""
    """Which of the entry's results is wrong, where the others may stand."""

    def __str__(self) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.values)
        return (
            f"the cross-check disagrees{f' at {values}' if values else ''}: {self.finding}; "
            "this is a fault of symbolic_isl, so please report it with the model file"
        )


@dataclass(frozen=True)
class CrossCheck:
    samples: int = 0
    """At how many sets of values the evaluation was carried out."""
    disagreements: tuple[Disagreement, ...] = ()
    stopped: str = ""
    """Why it did not run to its end, if it did not."""

    def __add__(self, other: CrossCheck) -> CrossCheck:
        found = self.disagreements + other.disagreements
        return CrossCheck(self.samples + other.samples, found, self.stopped or other.stopped)


def cross_check_enabled() -> bool:
    return os.environ.get("ISL_CROSS_CHECK", "").lower() not in ("0", "off", "no", "false")


def confirmed(test: Callable[[], T | None]) -> T | None:
    """What the test objects to, if it objects at every precision. It may raise `Unknown`."""
    found = None
    for digits in DIGITS:
        with mp.workdps(digits):
            if not (found := test()):
                return None
    return found


def thorough() -> bool:
    """Whether a disagreement is being confirmed. Grids are then finer, and no float is trusted."""
    return bool(mp.dps > DIGITS[0])


def decimals(values: Mapping[Any, Any]) -> tuple[tuple[str, str], ...]:
    pairs = ((str(name), decimal(value)) for name, value in values.items())
    return tuple(sorted(pairs, key=lambda pair: pair[0].lower()))


def decimal(value: Any) -> str:
    return str(nstr(mp.chop(mp.mpmathify(value), 1e-40), 10)).removesuffix(".0")


def guarded(check: Callable[..., CrossCheck], *arguments: Any) -> CrossCheck:
    """A failure of the cross-check itself says nothing against the answer, and is only recorded."""
    try:
        with mp.workdps(DIGITS[0]):
            return check(*arguments)
    except Exception as error:
        if os.environ.get("ISL_DEBUG"):
            raise
        return CrossCheck(stopped=f"it failed ({type(error).__name__}: {error})")
