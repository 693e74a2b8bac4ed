"""The fixed points of a discretised flow, from the flow's own structure.

At an equilibrium of the flow, a step has the Jacobian R(φJ), R being the method's stability
function. So the scheme never has to be differentiated as it is written out.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symbolic_isl._algebra.calculus import derivative
from symbolic_isl._algebra.enclosure import sign_of
from symbolic_isl._algebra.matrices import solve
from symbolic_isl._algebra.polynomials import Ratio, coefficients, degree, pseudo_remainder
from symbolic_isl._algebra.ring import Ring, expanded_terms, size, tidy
from symbolic_isl._analysis.branches import Coverage, search_branches
from symbolic_isl._analysis.cases import evaluated
from symbolic_isl._analysis.distinct import in_order
from symbolic_isl._analysis.feasibility import on_branch
from symbolic_isl._analysis.linearise import NotDifferentiable, linearise
from symbolic_isl._analysis.records import Branch, EquilibriumRecord, Factor, Linearisation
from symbolic_isl._analysis.step_bound import bound_steps
from symbolic_isl._budget.run import stream
from symbolic_isl._logic.abstraction import positive_symbols
from symbolic_isl._logic.evaluate import settle
from symbolic_isl._logic.formula import FALSE, TRUE, Formula, all_of, any_of, relation
from symbolic_isl._logic.simplify import QUICK, follows, nonzero_factors
from symbolic_isl._logic.steps import Definition, Proposition, step
from symbolic_isl._model.schemes import STAGES, flow_of, stability_function
from symbolic_isl._model.system import Scheme, System

_MOST_SOLVED_STATES = {"heun": 2, "rk4": 1}
_SOLVING_SECONDS = 4.0
_LARGEST_TIDIED = 400
_LONGEST_UNNAMED = 2
_EFFORT = 100 * QUICK
_UNTOLD = "a fixed point of the scheme cannot be told from an equilibrium of the flow"


def scheme_branches(system: System, radicals: bool = True) -> Iterator[Branch | Coverage]:
    """`search_branches` for a discretised model: the flow's equilibria, then any that it adds."""
    assert system.scheme is not None
    flow, method = flow_of(system), system.scheme.method
    own = []
    for item in search_branches(flow, radicals):
        if isinstance(item, Coverage):
            # Where the denominator vanishes, every point is fixed.
            still = nonzero_factors([system.scheme.denominator], system.hypotheses)
            provisos = (*item.provisos, *(p for p in still if not p.is_number))
            coverage = replace(item, provisos=tuple(dict.fromkeys(provisos)))
        else:
            own.append(item)
            yield item
    linear = not any(derivative(f, x).has(*flow.states) for f in flow.rhs for x in flow.states)
    if method not in STAGES:
        yield coverage
        return
    if linear or len(flow.states) <= _MOST_SOLVED_STATES[method]:
        plain = replace(system, scheme=None)
        outcome = stream(search_branches, plain, radicals, timeout=_SOLVING_SECONDS)
        found = [item for item in outcome.items if isinstance(item, Branch)]
        others = [branch for branch in found if not is_added(system, branch)]
        yield from (_apart(system, branch) for branch in found if branch not in others)
        if not outcome.stopped:
            # The flow's equilibria are among the others. If they are as many, they are all of them.
            last = outcome.items[-1]
            unsure = any(None in map(sign_of, _residuals(system, b)) for b in _constant(others))
            if unsure and len(_constant(others)) != len(_constant(own)):
                last = replace(last, gaps=(*last.gaps, _UNTOLD))
            yield last
            return
    gap = "the scheme may add fixed points to the flow's equilibria, and is too large to solve"
    yield replace(coverage, gaps=(*coverage.gaps, gap))


def _constant(branches: Sequence[Branch]) -> list[Branch]:
    """The distinct points among them that are given in numbers."""
    points = [b for b in branches if all(value.is_number for value in b.coordinates)]
    return in_order(points, ())


def _residuals(system: System, branch: Branch) -> list[sp.Expr]:
    """The flow's right sides at the point."""
    assert system.scheme is not None
    point = dict(zip(system.states, branch.coordinates, strict=True))
    positive = positive_symbols(system.hypotheses)
    return [evaluated(side, point, positive) for side in system.scheme.flow.rhs]


def _apart(system: System, branch: Branch) -> Branch:
    """An unsolved point or a family of the scheme holds the flow's equilibria: without them."""
    if branch.solved and not branch.free:
        return branch
    moving = any_of(*(relation(side, "!=") for side in _residuals(system, branch)))
    return replace(branch, exists=all_of(branch.exists, settle(moving)))


def is_added(system: System, branch: Branch) -> bool:
    """Whether the fixed point is no equilibrium of the flow. Only a method with stages adds any.

    A constant that cannot be told from 0 counts as 0: `scheme_branches` lists such a point only
    if it comes from the flow, and says so if it may have lost another.
    """
    assert system.scheme is not None
    if system.scheme.method not in STAGES:
        return False
    sides = _residuals(system, branch)
    if all(side.is_number for side in sides):
        return any(map(sign_of, sides))
    ring = Ring([*sides, *branch.where], first=branch.roots)
    divisors = [ring.reduced(ring.ratio(equation)).numerator for equation in branch.where]
    left = []
    for side in sides:
        rest = ring.reduced(ring.ratio(side)).numerator
        for k, divisor in reversed(list(enumerate(divisors))):
            rest = pseudo_remainder(rest, divisor, k)[0] if branch.solved else rest % divisor
        if not rest.is_zero():
            left.append(relation(side, "="))
    if not left or not (ring.kernels or system.assume != TRUE):
        return bool(left)
    # The ring knows neither the assumptions nor all the relations among its kernels.
    return not _always(all_of(on_branch(system, branch), branch.exists), all_of(*left))


@lru_cache(maxsize=256)
def _always(facts: Formula, goal: Formula) -> bool:
    return follows(facts, goal, _EFFORT)


def scheme_linearisation(system: System, branch: Branch) -> Linearisation:
    """`linearise` for a discretised model. Raises NotDifferentiable."""
    scheme = system.scheme
    assert scheme is not None
    if is_added(system, branch):
        return linearise(replace(system, scheme=None), branch)
    inner = linearise(flow_of(system), branch)
    if scheme.method in STAGES and any(map(_is_long, inner.factors)):
        inner = _in_names(inner, system)
    z = sp.Dummy()
    above, below = stability_function(scheme, scheme.denominator * z)
    # The next step is defined where the denominator of R vanishes at no eigenvalue.
    slope = -derivative(below, z)
    poles = (tidy(slope**f.degree * f.polynomial(1 / slope)) for f in inner.factors if slope != 0)
    solvable = all_of(*(relation(pole, "!=") for pole in poles))
    if solvable == FALSE:
        raise NotDifferentiable
    jacobian = _at_matrix(above, z, inner.jacobian)
    if below != 1:
        jacobian = solve(_at_matrix(below, z, inner.jacobian), jacobian)
    return replace(
        inner,
        jacobian=jacobian,
        factors=multiplier_factors(inner.factors, scheme),
        neutral=multiplier_factors(inner.neutral, scheme),
        valid=all_of(inner.valid, solvable),
    )


def _is_long(factor: Factor) -> bool:
    symbols = sp.Tuple(*factor.coefficients).free_symbols
    return factor.degree > 2 and len(symbols) > factor.degree


def _in_names(flow: Linearisation, system: System) -> Linearisation:
    """With names for the entries and the long factors' coefficients, as R takes their powers."""
    definitions = list(flow.definitions)

    def named(name: str, value: sp.Expr) -> sp.Expr:
        if size(value) <= _LONGEST_UNNAMED:
            return value
        definitions.append(Definition(system.fresh(name), value))
        return definitions[-1].name

    rows = flow.jacobian.tolist()
    entries = [
        [named(f"F{i}_{j}", x) for j, x in enumerate(row, 1)] for i, row in enumerate(rows, 1)
    ]
    factors = tuple(
        replace(
            f, coefficients=tuple(named(f"q{n}_{k}", c) for k, c in enumerate(f.coefficients, 1))
        )
        if _is_long(f)
        else f
        for n, f in enumerate(flow.factors, 1)
    )
    matrix = sp.ImmutableMatrix(entries)
    return replace(flow, jacobian=matrix, factors=factors, definitions=tuple(definitions))


def _at_matrix(polynomial: sp.Expr, z: sp.Symbol, matrix: sp.MatrixBase) -> sp.ImmutableMatrix:
    ring, total = Ring([polynomial], first=[z]), sp.zeros(matrix.rows)
    ratio = ring.ratio(polynomial)
    for part in reversed(coefficients(ratio.numerator, 0)):
        weight = ring.expression(Ratio.of(part, ratio.denominator))
        total = total * matrix + weight * sp.eye(matrix.rows)
    return sp.ImmutableMatrix(total).applyfunc(
        lambda entry: tidy(entry) if expanded_terms(entry) < _LARGEST_TIDIED else entry
    )


def multiplier_factors(factors: Sequence[Factor], scheme: Scheme) -> tuple[Factor, ...]:
    """The factors whose roots are R(φλ), for the roots λ of the given ones."""
    found: Counter[tuple[sp.Expr, ...]] = Counter()
    z, multiplier = sp.Dummy(), sp.Dummy()
    above, below = stability_function(scheme, scheme.denominator * z)
    for factor in factors:
        pair = (factor.polynomial(z), multiplier * below - above)
        ring = Ring(pair, first=[multiplier, z])
        first, second = (ring.ratio(part).numerator for part in pair)
        for part, power in ring.reduced(Ratio.of(first.resultant(second, 1))).numerator.factor()[1]:
            if degree(part, 0) > 0:
                *lower, lead = coefficients(part, 0)
                monic = tuple(ring.expression(Ratio.of(c, lead)) for c in reversed(lower))
                found[monic] += int(power) * factor.multiplicity
    return tuple(Factor(*item) for item in sorted(found.items(), key=lambda item: len(item[0])))


def with_scheme(record: EquilibriumRecord) -> EquilibriumRecord:
    """The record with whether the scheme adds the point, and else with its sharp step bound."""
    system, scheme = record.system, record.system.scheme
    assert scheme is not None
    added = is_added(system, record.branch)
    details: dict[str, object] = {"added_by_scheme": added}
    name, proof = sp.Symbol(record.name), []
    notes = [step("The scheme adds {}, which is no equilibrium of the flow.", name)]
    if not added:
        z = system.fresh("z", "zeta")
        above, below = stability_function(scheme, z)
        function = Definition(sp.Function(system.fresh("R", "Phi").name)(z), above / below)
        eigenvalue = system.fresh("lambda", "mu")
        image = function.name.func(scheme.denominator * eigenvalue)
        notes, found = bound_steps(record)
        proof = [
            step(
                "Each eigenvalue {} of the flow gives the multiplier {}, where",
                eigenvalue,
                image,
                show=[function],
            ),
            step(
                "At small steps the multiplier is stable if the eigenvalue is, and it stays so "
                "until it reaches the unit circle."
            ),
        ]
        details |= found
    title = f"{record.name}: the step size"
    return replace(
        record,
        details={**record.details, **details},
        propositions=(*record.propositions, Proposition(title, tuple(notes), tuple(proof))),
    )
