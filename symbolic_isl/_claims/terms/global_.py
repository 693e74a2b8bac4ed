"""Terms on all the solutions of a model. Where no argument is found, the claim stays undecided."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from symbolic_isl._algebra.calculus import derivative, domain, kinks
from symbolic_isl._algebra.kernels import canonical
from symbolic_isl._algebra.ring import tidy
from symbolic_isl._analysis import criteria
from symbolic_isl._analysis.global_ import lyapunov as local
from symbolic_isl._analysis.global_.argument import (
    Argument,
    is_smooth,
    region,
    signed_states,
    throughout,
)
from symbolic_isl._analysis.global_.attraction import global_stability
from symbolic_isl._analysis.global_.bounds import eventual_bounds
from symbolic_isl._analysis.global_.faces import on_face
from symbolic_isl._analysis.global_.functions import Domain, fails_somewhere, undefined_somewhere
from symbolic_isl._analysis.global_.planes import Plane, dulac_functions, integrating_factors
from symbolic_isl._analysis.global_.positivity import invariant_face, positivity
from symbolic_isl._analysis.linearise import differentiable
from symbolic_isl._claims.context import Context
from symbolic_isl._claims.meaning import Meaning, Undecidable
from symbolic_isl._claims.sites import Site
from symbolic_isl._claims.terms.values import scalar, square
from symbolic_isl._errors import InputError
from symbolic_isl._logic.abstraction import positive_symbols
from symbolic_isl._logic.evaluate import real_valued
from symbolic_isl._logic.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    conjuncts,
    expressions,
    free_symbols,
    negation,
    relation,
    substitute,
)
from symbolic_isl._logic.simplify import follows
from symbolic_isl._logic.steps import Source, step

_UNDEFINED = "the function is not defined all over the region"


def _states(
    context: Context, given: Sequence[sp.Basic], count: int | None = None
) -> list[sp.Symbol]:
    system = context.system
    if system.space or system.time is not None:
        raise Undecidable(
            "global arguments are not made for models with diffusion or explicit time"
        )
    if not set(given) <= set(system.states) or len(set(given)) != (count or len(given)):
        raise InputError(
            f"{count or 'some'} different states are needed here",
            f"Choose from {', '.join(map(str, system.states))}.",
        )
    return list(given)


def _facts(context: Context) -> Formula:
    """Those on the parameters alone: a bound on a state in `given` does not shrink the region."""
    states = set(context.system.states)
    return all_of(*(part for part in conjuncts(context.facts) if not free_symbols(part) & states))


def _for_all(context: Context, formula: Formula) -> Formula:
    """The formula in new symbols, for whatever in it is not a parameter."""
    parameters = {*context.system.parameters, *context.document.auxiliary}
    for u, op in (need for side in expressions(formula) for need in domain(side)):
        if op == "!=" and u.free_symbols <= parameters:
            context.set_aside(u)
    loose = sorted(free_symbols(formula) - parameters, key=str)
    return substitute(formula, {symbol: context.arbitrary(symbol.name) for symbol in loose})


def _is_real(context: Context, function: sp.Expr) -> Formula:
    """What the constants in a function need in order to be real, if the facts leave that open."""
    if function.has(sp.I):
        return FALSE
    needs = (need for need in domain(function) if not need[0].has(*context.system.states))
    real = (relation(u, op) for u, op in needs if op != "!=")
    return all_of(*(part for part in real if not follows(_facts(context), part, total=True)))


def _refuted(context: Context, why: str) -> Meaning:
    context.gathered.remarks.append(why)
    return Meaning.of(FALSE)


def _shown(context: Context, *arguments: Argument) -> Formula:
    for argument in arguments:
        context.note(*argument.statement, *argument.proof)
        context.gathered.argued = True
    return any_of(*(all_of(a.condition, _for_all(context, a.obligations)) for a in arguments))


def _sufficient(
    formula: Formula, sought: str, necessary: Formula = TRUE, sharp: bool = False
) -> Meaning:
    return Meaning(
        formula, necessary, sharp=sharp, reason=f"no {sought} was found, which is no refutation"
    )


def positive(context: Context, *states: sp.Basic) -> Meaning:
    found = positivity(context.system, _states(context, states))
    if found is None:
        return Meaning.unknown("the right side is not Lipschitz at the boundary")
    for state in found.data.get("singular_faces", ()):
        words = f"the model is undefined at {state} = 0, and a solution may end there"
        context.gathered.remarks.append(words)
    # A state that is left out is allowed any sign, which the model may never give it.
    sharp = found.sharp and set(signed_states(context.system)) <= set(states)
    return _sufficient(_shown(context, found), "argument for positivity", sharp=sharp)


def invariant(context: Context, *states: sp.Basic) -> Meaning:
    found = invariant_face(context.system, _states(context, states))
    if found is None:
        return Meaning.unknown("the model is undefined on that face, or not Lipschitz there")
    divisors = (u for side in context.system.steady for u, op in domain(side) if op == "!=")
    for divisor in (u.xreplace(dict.fromkeys(states, sp.S.Zero)) for u in divisors):
        if not divisor.has(*context.system.states):
            context.set_aside(divisor)
    return _sufficient(_shown(context, found), "argument for invariance", sharp=found.sharp)


def _bounded(context: Context) -> tuple[Formula, dict[sp.Symbol, sp.Expr]]:
    system = context.system
    kept, found = positivity(system, system.states), eventual_bounds(system, _facts(context))
    if kept is None or found is None:
        raise Undecidable("no eventual bound was found, which is no refutation")
    return all_of(_shown(context, kept), _shown(context, found)), dict(found.data["limits"])


def dissipative(context: Context, *states: sp.Basic) -> Meaning:
    _states(context, states)
    return _sufficient(_bounded(context)[0], "eventual bound")


def eventually_below(context: Context, state: sp.Basic, bound: sp.Basic) -> Meaning:
    _states(context, [state])
    if scalar(bound).has(*context.system.states):
        raise InputError("the bound holds a state", "Give it in the parameters.")
    shown, limits = _bounded(context)
    below = _for_all(context, relation(limits[state], "<=", bound))
    return _sufficient(all_of(shown, _is_real(context, bound), below), "bound as low as that")


def _plane(context: Context, *states: sp.Basic) -> Plane:
    first, second = _states(context, states, 2)
    plane = Plane.of(context.system, first, second, _facts(context))
    if plane is None:
        raise Undecidable(
            f"the plane of {first} and {second} is not shown to carry a smooth flow of its own"
        )
    return plane


def no_cycles(context: Context, first: sp.Basic, second: sp.Basic) -> Meaning:
    return _sufficient(
        _shown(context, *dulac_functions(_plane(context, first, second))), "Dulac function"
    )


def _weighted_divergence(context: Context, plane: Plane, weight: sp.Basic) -> sp.Expr:
    others = set(context.system.states) - set(plane.states)
    if scalar(weight).has(*others) or not is_smooth(
        [weight], plane.states, all_of(plane.facts, plane.where)
    ):
        raise Undecidable("the function is not shown to be smooth all over the plane")
    value = plane.divergence(weight)
    context.note(step("The divergence of the field times {} is", weight, show=[value]))
    return value


def dulac(context: Context, first: sp.Basic, second: sp.Basic, function: sp.Basic) -> Meaning:
    plane = _plane(context, first, second)
    if undefined_somewhere(scalar(function), plane.where, plane.states):
        return _refuted(context, _UNDEFINED)
    value = _weighted_divergence(context, plane, function)
    context.note(step("For {} it must keep one sign.", Source.DULAC))
    alive = plane.not_identically_zero(value)
    signs = (relation(value, op if alive is None else f"{op}=") for op in "<>")
    either = any_of(*(_for_all(context, throughout(plane.where, sign)) for sign in signs))
    shown = all_of(_is_real(context, function), either, alive or TRUE)
    return _sufficient(shown, "constant sign", sharp=alive is not None)


def integrating_factor(
    context: Context, first: sp.Basic, second: sp.Basic, function: sp.Basic
) -> Meaning:
    plane = _plane(context, first, second)
    if undefined_somewhere(scalar(function), plane.where, plane.states):
        return _refuted(context, _UNDEFINED)
    closed = all_of(
        relation(_weighted_divergence(context, plane, function), "="), relation(function, "!=")
    )
    shown = all_of(_is_real(context, function), _for_all(context, throughout(plane.where, closed)))
    return _sufficient(shown, "proof", sharp=True)


def conserved(context: Context, function: sp.Basic, *states: sp.Basic) -> Meaning:
    """Along all positive solutions; or on the face where only these states are present."""
    system = context.system
    present = _states(context, states) or list(system.states)
    if system.kind == "delay" or system.implicit:
        raise Undecidable(
            "first integrals are checked only for differential equations and explicit maps"
        )
    absent = [x for x in system.states if x not in present]
    face = invariant_face(system, absent) if absent else None
    if absent and not (face and follows(_facts(context), face.obligations)):
        raise Undecidable("that face is not shown to be invariant")
    if system.kind == "ode" and list(kinks(scalar(function))):
        raise Undecidable("the function is not smooth")
    if any(list(domain(v)) for p in scalar(function).atoms(sp.Piecewise) for v, _ in p.args):
        raise Undecidable("a piece of the function may be undefined")
    sides = [system.rhs[system.states.index(x)] for x in present]
    restricted = on_face(system, absent, [function, *sides]) if absent else [function, *sides]
    if restricted is None:
        return _refuted(context, "the function is undefined on that face")
    within = replace(system, states=tuple(present), rhs=tuple(restricted[1:]))
    return _constant(context, Domain(within, restricted[0], _facts(context)))


def _constant(context: Context, where: Domain) -> Meaning:
    """The function has values, and no solution that meets one of them changes or loses it."""
    system, function = where.system, where.function
    if (real := _is_real(context, function)) == FALSE or (where.edges and where.is_empty()):
        return _refuted(context, "the function is real at no state of the region")
    inside = signed_states(system)
    (change,) = on_face(system, [], [local.change(system, function)]) or [sp.nan]
    if change is sp.nan:
        return _refuted(context, "the change of the function is undefined")
    slope = tidy(canonical(change, {*positive_symbols(context.signs), *inside}))
    context.note(step("The change of the function along solutions is", show=[slope]))
    scope, steady = all_of(region(inside), real_valued([function, slope])), relation(slope, "=")
    shown = all_of(real, _for_all(context, throughout(scope, steady)))
    if not where.edges:
        return _sufficient(shown, "proof", sharp=True)
    if where.is_invariant():
        context.note(step("The function is defined where {}, which solutions keep.", where.inside))
        context.gathered.remarks.append("it is meant of the solutions on which it is defined")
        if follows(where.facts, somewhere := where.has_a_point(), total=True):
            return _sufficient(shown, "proof", sharp=True)
        shown = all_of(somewhere, shown)
    elif where.is_left():
        return _refuted(context, "a solution crosses a place where the function is undefined")
    else:
        shown = FALSE
    if fails_somewhere(all_of(scope, where.inside), steady, system.states):
        return Meaning.of(FALSE)
    return _sufficient(shown, "proof that the function stays defined along solutions")


def _explicit(context: Context, point: sp.Basic) -> Site:
    _states(context, [])
    site = context.site(point)
    if site.branch.unknowns or context.system.kind == "delay" or context.system.implicit:
        raise Undecidable("this argument needs an explicit point of a flow or of an explicit map")
    return site


def centre(context: Context, point: sp.Basic) -> Meaning | Formula:
    """In the plane, or within the invariant face on which the point has its two non-zero states."""
    site, system = _explicit(context, point), context.system
    if site.holds == FALSE:
        return FALSE
    plane = _plane(
        context,
        *(
            system.states
            if len(system.states) == 2
            else (x for x, v in site.point.items() if v != 0)
        ),
    )
    (a, b), (c, d) = ([site.at(derivative(side, x)) for x in plane.states] for side in plane.field)
    inside = substitute(plane.where, site.point)
    context.note(step("In that plane the determinant at the point is", show=[tidy(a * d - b * c)]))
    found = _shown(context, *integrating_factors(plane))
    sufficient = all_of(site.holds, inside, found, relation(a * d - b * c, ">"))
    linear = all_of(relation(a + d, "="), relation(a * d - b * c, ">="))
    # On the edge of the plane the field may have a corner, and then its slopes say nothing.
    corners = (relation(site.at(kink), "=") for side in plane.field for kink in kinks(side))
    necessary = all_of(site.holds, any_of(linear, *corners))
    return _sufficient(sufficient, "integrating factor", necessary)


def lyapunov(
    context: Context, point: sp.Basic, function: sp.Basic | None = None
) -> Meaning | Formula:
    site, system = _explicit(context, point), context.system
    if site.holds == FALSE:
        return FALSE
    given = function is not None
    near = all_of(_facts(context), *(relation(x, "=", value) for x, value in site.point.items()))
    if not is_smooth(system.rhs, system.states, all_of(near, site.real)):
        raise Undecidable("the model is not shown to be smooth at the point")
    candidate = (
        scalar(function) if given else local.quadratic_function(system, site.point, site.jacobian)
    )
    real = _is_real(context, candidate) if given else TRUE
    if real == FALSE:
        return _refuted(context, "the function is not real")
    if candidate is None or not is_smooth([candidate], system.states, all_of(near, site.real)):
        raise Undecidable(
            "no function that is smooth at the point was found, which is no refutation"
        )
    found = local.local_argument(system, site.name, site.point, candidate)
    sufficient = all_of(site.holds, _for_all(context, _shown(context, found)))
    if given and not follows(_facts(context), sufficient):
        # Where second derivatives do not decide, the signs may still hold everywhere.
        elsewhere = any_of(*(relation(x, "!=", value) for x, value in site.point.items()))
        signs = all_of(
            relation(candidate, ">", site.at(candidate)),
            relation(local.change(system, candidate), "<"),
        )
        orthant = region((), signed_states(system))
        kept = positivity(system, signed_states(system))
        if kept and is_smooth(
            [candidate, *system.rhs], system.states, all_of(_facts(context), orthant)
        ):
            everywhere = _for_all(
                context, all_of(kept.obligations, throughout(all_of(orthant, elsewhere), signs))
            )
            sufficient = any_of(
                sufficient, all_of(site.holds, substitute(orthant, site.point), everywhere)
            )
    # On the boundary a linear function may serve, and its gradient does not vanish.
    edge = negation(region(site.point[x] for x in signed_states(system)))
    return _sufficient(
        all_of(real, sufficient),
        "proof of definiteness",
        all_of(site.holds, real, any_of(edge, found.necessary) if given else TRUE),
    )


def globally_stable(
    context: Context, point: sp.Basic, function: sp.Basic | None = None
) -> Meaning | Formula:
    site, system = _explicit(context, point), context.system
    if site.holds == FALSE:
        return FALSE
    signed = [site.point[x] for x in signed_states(system)]
    necessary = all_of(site.holds, region((), signed))
    # Asking for the Jacobian where it may not exist would set those values aside.
    smooth = follows(_facts(context), differentiable(system, site.branch), total=True)
    factors = site.linearisation.factors if smooth else ()
    if factors and all(factor.degree <= 3 for factor in factors):
        # On the boundary the unstable direction may point out of the orthant.
        repels = all_of(region(signed), criteria.unstable(factors, system.kind == "map"))
        necessary = all_of(necessary, negation(repels))
    candidate = None if function is None else scalar(function)
    real = TRUE if candidate is None else _is_real(context, candidate)
    found = (
        global_stability(system, site.name, site.point, _facts(context), candidate)
        if site.identically and real != FALSE
        else None
    )
    return _sufficient(
        all_of(site.holds, real, _shown(context, found)) if found else FALSE,
        "global Lyapunov argument",
        necessary,
    )


def positive_definite(context: Context, matrix: sp.Basic) -> Formula:
    found = local.positive_definite(square(matrix))
    context.note(
        step("By {}, the form is positive definite exactly if", Source.SYLVESTER, show=[found])
    )
    for u, op in domain(matrix):
        if op == "!=":
            context.set_aside(u)
    context.restrict(real_valued([matrix]))
    return found


TERMS: dict[str, Callable[..., Any]] = {
    term.__name__: term
    for term in (
        positive,
        invariant,
        dissipative,
        eventually_below,
        no_cycles,
        dulac,
        integrating_factor,
        conserved,
        centre,
        lyapunov,
        globally_stable,
        positive_definite,
    )
}
