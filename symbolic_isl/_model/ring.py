"""A ring of patches written out as one system."""

from __future__ import annotations

from dataclasses import replace

import sympy as sp

from symbolic_isl._errors import InputError
from symbolic_isl._model.build import MAX_STATES
from symbolic_isl._model.system import System


def expand_ring(system: System) -> System:
    """The system of every patch's states, x_1, y_1, x_2, y_2, ..., with its diffusion as terms."""
    patches = _size(system)
    assert system.space is not None
    copies = _copies(system, patches)
    rhs = []
    for k, here in enumerate(copies):
        left, right = copies[k - 1], copies[(k + 1) % patches]
        for x, side, rate in zip(system.states, system.rhs, system.space.diffusion, strict=True):
            rhs.append(side.xreplace(here) + rate * (left[x] - 2 * here[x] + right[x]))
    pairs = [pair for patch in copies for pair in patch.items()]
    return replace(
        system,
        states=tuple(copy for _, copy in pairs),
        rhs=tuple(rhs),
        real=system.real - set(system.states) | {copy for x, copy in pairs if x in system.real},
        initial={copy: system.initial[x] for x, copy in pairs if x in system.initial},
        history={copy: system.history[x] for x, copy in pairs if x in system.history},
        named={name: v for name, v in system.named.items() if not v.has(*system.states)},
        space=None,
        scheme=None,
    )


def _size(system: System) -> int:
    if system.space is None or system.space.ring is None:
        raise InputError(
            "only a ring of patches can be written out as one system",
            "Give `ring = 20`, say, in the table [space].",
        )
    if system.scheme:
        raise InputError(
            "a discretised model cannot have diffusion", "Write the map out, or leave the flow."
        )
    ring = system.space.ring
    if not ring.is_Integer:
        raise InputError(
            f"the ring has {ring} patches, which is not a number", f"Fix it with --set {ring}=10."
        )
    if (count := int(ring) * len(system.states)) > MAX_STATES:
        raise InputError(
            f"the ring has {count} states when written out, and the limit is {MAX_STATES}",
            "Take fewer patches.",
        )
    return int(ring)


def _copies(system: System, patches: int) -> list[dict[sp.Symbol, sp.Symbol]]:
    """Each patch's states. The number is marked where a plain one would make a name twice."""
    mark = "_"
    while True:
        names = [[f"{x.name}{mark}{k + 1}" for x in system.states] for k in range(patches)]
        if not any(name in system.names for patch in names for name in patch):
            return [dict(zip(system.states, map(sp.Symbol, p), strict=True)) for p in names]
        mark += "p"
