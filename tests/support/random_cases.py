"""Seeded random models and claims, of the kinds on which a symbolic analysis most easily slips."""

from dataclasses import dataclass, field

import symbolic_isl as isl

NUMBERS = ["1", "2", "3", "1/2", "1/3", "3/2", "5", "1/5", "7/4"]


@dataclass
class Case:
    equations: str
    options: dict = field(default_factory=dict)
    points: tuple = ("interior", "E1")
    atoms: tuple = ()
    """Further conditions on a point, with {} in its place."""

    def model(self):
        return isl.Model(self.equations, **self.options)


def _filled(random, template, free=0.6):
    """Each <<name>> becomes a parameter or a number, the same at each of its places."""
    for name in sorted({part.split(">")[0] for part in template.split("<<")[1:]}):
        value = name if random.random() < free else f"({random.choice(NUMBERS)})"
        template = template.replace(f"<<{name}>>", value)
    return template


_GROWTH = [
    "exp(-<<a>>*x)", "exp(<<a>> - x)", "exp(<<a>>*(1 - x))", "2^(<<a>> - x)", "10^(-x/<<a>>)",
    "log(<<a>>/x)", "log(1 + <<a>>/(1 + x))", "(<<a>> - log(1 + x))", "exp(-3/2)*<<a>>/(1 + x)",
    "(<<a>> - sqrt(x))", "1/sqrt(<<a>> + x)", "(<<a>> - x^(1/3))", "(<<a>> - x^(3/2))",
    "(1 - x^<<a>>)", "1/(1 + x^<<a>>)", "x^<<a>>", "(1 + x)^(-<<a>>)",
    "min(1, <<a>>/(1 + x))", "max(0, <<a>> - x)", "abs(<<a>> - x)", "(1 - abs(x - <<a>>))",
    "piecewise(2, x < <<a>>, 1/(1 + x))", "heaviside(<<a>> - x)", "tanh(<<a>> - x)",
]  # fmt: skip
_RESPONSE = ["x", "sqrt(x)", "x/(1 + x)", "(1 - exp(-x))", "min(x, <<k>>)", "log(1 + x)", "x^<<k>>"]


def functions(random):
    """Exponentials, logarithms, roots, symbolic powers and pieces."""
    growth, response = random.choice(_GROWTH), random.choice(_RESPONSE)
    template = random.choice(
        [
            f"x' = <<r>>*x*{growth} - <<d>>*x",
            f"x' = <<r>>*{growth} - <<d>>",
            f"x[n+1] = <<r>>*x[n]*{growth}",
            f"x' = x*(<<r>> - x) - {response}*y; y' = y*(<<c>>*{response} - <<d>>)",
            f"x' = <<r>> - x - {response}*y; y' = y*({response} - <<d>>)",
        ]
    )
    real = ["x"] if random.random() < 0.15 else []
    return Case(_filled(random, template), {"real": real}, ("interior", "E1", "E2"))


def implicit(random):
    """Points that are known only as the roots of an equation."""
    force = random.choice(["I/(1 + <<a>>*I^2)", "I^2", "I*(1 + <<a>>*I)", "I^2/(<<a>> + I^2)"])
    template, states = random.choice(
        [
            ("x' = <<a>> + <<b>>*x - x^3", "x"),
            ("x' = <<a>> - <<b>>*x + x^2/(1 + x^2)", "x"),
            ("x' = <<a>>/(1 + y^2) - x; y' = <<b>>/(1 + x^2) - y", "xy"),
            ("x' = <<a>>/(1 + y^3) - x; y' = x - <<b>>*y", "xy"),
            ("x[n+1] = <<a>> + <<b>>*x[n]/(1 + x[n]^2)", "x"),
            (f"S' = <<L>> - <<b>>*S*{force} - S; I' = <<b>>*S*{force} - <<g>>*I", "SI"),
        ]
    )
    point = {**{state: state for state in states}, "where": f"{states[-1]} > 0"}
    atoms = (f"at({{}}, {states[-1]}) < {random.choice(NUMBERS)}", "trace(jacobian({})) < 0")
    return Case(_filled(random, template), {"points": {"P": point}}, ("P", "interior"), atoms)


def delays(random):
    """Several delays, and coefficients that depend on the delay."""
    first, second = (random.choice(["tau", "2*tau", "tau/2", "3*tau", "1"]) for _ in range(2))
    survival = random.choice(["", "", "exp(-tau/5)*", "exp(-<<m>>*tau)*"])
    signs = [random.choice("+-") for _ in range(3)]
    template, real = random.choice(
        [
            (f"x' = -<<a>>*x {signs[0]} <<b>>*{survival}x(t - {first}) - x^3", "x"),
            (f"x' = -<<a>>*x(t - {first}) {signs[0]} <<b>>*x(t - {second}) - x^2", "x"),
            (f"x' = <<b>>*{survival}x(t - {first})*exp(-x(t - {first})) - <<a>>*x", ""),
            (f"x' = <<a>>*x*(1 - x(t - {first})) - <<b>>*{survival}x*x(t - {second})", ""),
            (f"x' = y; y' = {signs[0]}<<a>>*y - x {signs[1]} <<b>>*x(t - {first}) - x^3", "xy"),
            (
                f"x' = -x {signs[0]} <<a>>*tanh(y(t - {first}));"
                f"y' = -y {signs[1]} <<b>>*x(t - {second})",
                "xy",
            ),
            (f"x' = x*(1 - x - y); y' = <<b>>*{survival}x(t - tau)*y(t - tau) - <<a>>*y", ""),
        ]
    )
    origin = f"[{', '.join('0' * len(real))}]"
    atoms = ("stable_at_every_delay({})", "critical_delay({}) < 2", "hopf({})")
    points = (origin,) if real else ("interior", "E1")
    return Case(_filled(random, template, 0.35), {"real": list(real)}, points, atoms)


def space(random):
    """Rings and lines."""
    template = random.choice(
        [
            "u' = <<a>> - (<<b>> + 1)*u + u^2*v; v' = <<b>>*u - u^2*v",
            "u' = <<a>>/10 - u + u^2*v; v' = <<b>> - u^2*v",
            "u' = u^2/v - <<a>>*u; v' = u^2 - <<b>>*v",
            "u' = u*(1 - u) - u*v/(<<a>>/4 + u); v' = <<b>>*v*(1 - v/u)",
            "u' = <<a>> + 4 - u - 4*u*v/(1 + u^2); v' = <<b>>*u*(1 - v/(1 + u^2))",
        ]
    )
    rates = {"u": random.choice(["1", "1/10", "1/50", "0"]), "v": random.choice(["D", "8", "30"])}
    domain = random.choice([{"line": True}, {"ring": "N"}, {"ring": random.randint(2, 9)}])
    atoms = ("turing({})", "mode_stable({}, 0)", "mode_unstable({}, 1)")
    options = {"space": {"diffusion": rates, **domain}}
    return Case(_filled(random, template, 0.3), options, ("interior",), atoms)


FAMILIES = [functions, implicit, delays, space]


def values_for(random, names):
    return {n: str(random.randint(1, 8)) if n == "N" else random.choice(NUMBERS) for n in names}


def given_for(random, names):
    """Some parameters fixed, and perhaps one bounded."""
    fixed = values_for(random, [name for name in names if random.random() < 0.4])
    parts = [f"{name} = {value}" for name, value in fixed.items()]
    if (free := [name for name in names if name not in fixed]) and random.random() < 0.6:
        parts.append(comparison(random, free))
    return ", ".join(parts) or "true"


def comparison(random, names):
    left, *others = random.sample(names, len(names)) or ["1"]
    right = random.choice([*NUMBERS, *others * 4, *(f"2*{name}" for name in others)])
    return f"{left} {random.choice(['<', '>', '<=', '>='])} {right}"


def claim_for(random, case, names):
    def atom():
        kinds = ["stable({})", "stable({})", "unstable({})", "feasible({})", *case.atoms]
        return random.choice(["", "", "", "not "]) + random.choice(kinds).format(
            random.choice(case.points)
        )

    form = random.choice(
        ["{0}", "{0}", "{0} or {1}", "{0} implies {1}", "{0} iff {2}", "{0} or {2}"]
    )
    return form.format(atom(), atom(), comparison(random, names))
