"""Exported code outside the domains of its functions, and under names that clash."""

import itertools
import re
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose

import symbolic_isl as isl
from symbolic_isl._numeric.targets import c, matlab

FORMULAS = [
    "a^b", "a^(1/3)", "a^33", "sqrt(a)", "log(a)", "asin(a)", "acos(a)", "acosh(a)", "atanh(a)",
    "mod(a, b)", "atan2(a, b)", "min(sqrt(a), b)", "sign(log(a))", "heaviside(log(a))",
    "abs(log(a))", "piecewise(1, sqrt(a) < b, 2)", "erf(sqrt(a))",
]  # fmt: skip


@pytest.fixture
def octave(tool, tmp_path):
    def run(script):
        command = [
            tool("octave"),
            "--no-gui",
            "--norc",
            "--quiet",
            "--no-history",
            "--eval",
            script,
        ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return np.array(done.stdout.split(), float)

    return run


def test_octave_keeps_to_real_numbers_entry_by_entry(octave, tmp_path):
    """The expected values are NumPy's, which computes in real numbers only."""
    model = isl.Model("\n".join(f"x{k}' = {f}" for k, f in enumerate(FORMULAS)), real=["a", "b"])
    functions = model.functions(backend="numpy")
    (tmp_path / "corners.m").write_text(matlab.source(functions._plan, "corners"))
    numbers = [-3, -2, -1, -0.5, 0, 0.5, 1, 2, 2.5]
    a, b = np.array([*itertools.product(numbers, repeat=2), (-1e-200, 2.5)]).T
    with np.errstate(all="ignore"):
        expected = functions.rhs(0, np.zeros(len(FORMULAS)), a, b)
    call = f"m.rhs(0, zeros({len(FORMULAS)}, 1), {a.tolist()}, {b.tolist()})"
    found = octave(f"m = corners(); printf('%.17g ', {call}')")
    assert_allclose(found.reshape(expected.shape), expected, rtol=1e-13)


def test_a_matlab_file_works_under_any_name_or_gives_another(prepared, octave, tmp_path):
    """x^3 - 3x + a falls only at the middle one of its three roots."""
    plan = prepared("cubic")[0]
    code = matlab.source(plan, "model")
    own = re.findall(r"^function \w+ = (\w+)", code, re.MULTILINE)
    working = [*own, "m", "x", "given", "rhs", "stable", "count"]
    for stem in ("zeros", "size", "eig", "NaN", "end", "endif", "2d", "a-b"):
        assert matlab.function_name(plan, stem) != stem
    for stem in working:
        assert matlab.function_name(plan, stem) == stem
        (tmp_path / f"{stem}.m").write_text(matlab.source(plan, stem))
    script = "".join(f"it = {stem}(); printf('%d ', it.verdicts(1));" for stem in working)
    assert octave(script).tolist() == [1, 2, 1] * len(working)


def test_a_c_file_defines_no_name_twice_under_any_stem(prepared):
    """A stem can only clash if it turns a public name into one that the file has already."""
    for name in ("cubic", "delay", "implicit", "unsolved"):
        code = re.sub(r"(?s)/\*.*?\*/", "", c.source(prepared(name)[0], "stem"))
        words = set(re.findall(r"\w+", code))
        endings = tuple(word[4:] for word in words if word.lower().startswith("stem_"))
        own = [word for word in words if not word.lower().startswith("stem_")]
        assert [word for word in own if word.endswith(endings)] == []


@pytest.mark.parametrize(
    ("name", "better"),
    [
        ("numpy.py", "numpy_model.py"),
        ("my-model.py", "my_model_model.py"),
        ("max.m", "max_model.m"),
    ],
)
def test_a_name_that_cannot_work_is_pointed_out(name, better, tmp_path):
    notes = isl.Model("x' = 1 - x").export(tmp_path / name, vary=[])
    assert notes[-1].endswith(f"rename it to {better}.")
