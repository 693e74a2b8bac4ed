"""The terms of the claim language, each by its definition. A missing term is not checked."""

from symbolic_isl._crosscheck.evaluation import Term
from symbolic_isl._crosscheck.terms import bifurcations, delay, global_, local, space, values

TERMS: dict[str, Term] = {
    **local.TERMS,
    **values.TERMS,
    **bifurcations.TERMS,
    **delay.TERMS,
    **space.TERMS,
    **global_.TERMS,
}
