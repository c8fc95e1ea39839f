from fractions import Fraction

import pytest

import exact
from exact.bounds.factor_revealing import factor_revealing_lp
from exact.bounds.offline_lp import offline_lp
from exact.writers.lp_text import lp_text
from tests.lp import programs
from tests.lp.peers import esolver, glpsol, highs, needs_esolver, needs_glpsol

PRIMES = 1_000_003, 1_000_033, 1_000_037
MANY_DENOMINATORS = programs.program("max", {f"x{p}": (Fraction(1, p), 0, 1) for p in PRIMES}, {})
LONG_DECIMALS = programs.program("max", {"x": (1 + Fraction(1, 10**60), 0, None)}, {"r": (["1e-30"], "<=", "1/1024")})
PORTABLE = [
    programs.mixed(),
    programs.awkward(),
    offline_lp(programs.awkward_instance()),
    offline_lp(exact.example("auction")),
    *map(factor_revealing_lp, (5, 15, 16, 20, 56)),
    programs.program("min", {"x": (1, 1, None)}, {}),
    programs.program("max", {"x": (1, 0, None), "y": (1, 0, None)}, {"r": (["1/999999937", 10**7], "<=", 1)}),
    programs.program("max", {"x": (1, 0, None)}, {"tiny": (["1e-12"], "<=", "1e-11")}),
    programs.program("max", {"x": (1, 0, None)}, {"far": ([10**6], "<=", 10**22)}),
    programs.program("max", {"x": (Fraction(10**18, 3), 0, 2), "y": (10**17, 0, 1)}, {}),
    exact.LinearProgram("min", constant="1/3"),
]


def test_no_number_is_a_fraction_unless_it_must_be():
    assert lp_text(programs.mixed()).splitlines() == [
        "\\ _x4 is 'free'",
        "Minimize",
        " obj: _value",
        "Subject To",
        " demand: x + y >= 2",
        " spread: x - y <= 1",
        " link: x + _x4 = 0.5",
        " loose: x + y + w + _x4 <= 10",
        "\\ multiplied by 3",
        " _upper_w: 3 w <= -1",
        " _one_is_1: _one = 1",
        "\\ multiplied by 3",
        " _value_is: 6 x + 6 y - 6 w + 3 _x4 + 0.5 _one - 3 _value = 0",
        "Bounds",
        " 0 <= y <= 4",
        " w free",
        " _x4 free",
        " _value free",
        "End",
    ]
    assert lp_text(MANY_DENOMINATORS).startswith("\\ Some numbers are written p/q.")


def test_no_digit_is_lost():
    text = lp_text(LONG_DECIMALS)
    assert f"obj: 1.{'0' * 59}1 x" in text
    assert "\\ multiplied by 10^23\n r: 0.0000001 x <= 97656250000000000000\n" in text
    assert f"x <= 1{'0' * 5000}\n" in lp_text(programs.program("max", {"x": (1, 0, 10**5000)}, {}))


def test_awkward_names_appear_only_in_comments():
    text = lp_text(programs.awkward())
    assert text.isascii()
    assert "\\ _x1 is '=1+1'\n" in text
    assert "\\ _r6 is 'two\\nlines'\n" in text
    assert not set("".join(line for line in text.splitlines() if not line.startswith("\\"))) & set("%$[]'")


@pytest.mark.parametrize("lp", PORTABLE)
def test_a_float_solver_reads_the_file(lp, tmp_path):
    assert highs(lp_text(lp), tmp_path) == pytest.approx(float(exact.solve_lp(lp).value))


@needs_glpsol
@pytest.mark.parametrize("lp", PORTABLE)
def test_glpk_reads_the_file(lp, tmp_path):
    assert glpsol(lp_text(lp), tmp_path) == pytest.approx(float(exact.solve_lp(lp).value))


def test_a_large_objective_is_built_in_steps():
    lp = programs.program("max", {"x": (3 * 10**25, 1, None)}, {"r": ([10**15], "<=", 2 * 10**15)})
    assert lp_text(lp).splitlines() == [
        *("Maximize", " obj: 10 _value_over_1e1", "Subject To", "\\ divided by 10^15", " r: x <= 2"),
        " _value_over_1e25_is: 3 x - _value_over_1e25 = 0",
        " _value_over_1e13_is: 1000000000000 _value_over_1e25 - _value_over_1e13 = 0",
        " _value_over_1e1_is: 1000000000000 _value_over_1e13 - _value_over_1e1 = 0",
        *("Bounds", " 1 <= x <= +inf", " _value_over_1e25 free", " _value_over_1e13 free", " _value_over_1e1 free"),
        "End",
    ]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*float solvers see infinity")
def test_the_file_reads_back_to_the_same_answer(saved):
    lps = [*PORTABLE, MANY_DENOMINATORS, LONG_DECIMALS, programs.crossed(), factor_revealing_lp(150)]
    lps += [programs.random_program(n, numbers) for n in range(60) for numbers in (programs.ORDINARY, programs.HARSH)]
    for lp in lps:
        ours, again = exact.solve_lp(lp), exact.solve_lp(exact.load_lp(saved(lp_text(lp))))
        assert (again.status, again.value) == (ours.status, ours.value), lp_text(lp)


@needs_esolver
@pytest.mark.parametrize("lp", [*PORTABLE, MANY_DENOMINATORS, LONG_DECIMALS, *map(factor_revealing_lp, (60, 100))])
def test_esolver_finds_our_optimum(lp, tmp_path):
    assert esolver(lp_text(lp), tmp_path) == exact.solve_lp(lp).value


@pytest.mark.slow
@needs_esolver
def test_esolver_agrees_on_every_status(tmp_path):
    for lp in [programs.infeasible(), programs.crossed(), *map(programs.random_program, range(40))]:
        solution = exact.solve_lp(lp)
        assert esolver(lp_text(lp), tmp_path) == (solution.status if solution.value is None else solution.value)
