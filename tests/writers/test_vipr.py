from dataclasses import replace
from fractions import Fraction

import pytest

import exact
from exact.bounds.factor_revealing import factor_revealing_lp
from exact.bounds.offline_lp import offline_lp
from exact.writers.vipr import vipr_text
from tests.lp import programs
from tests.lp.peers import needs_viprchk, viprchk

HAIR = Fraction(1, 10**70)


def test_bounds_and_the_constant_get_multipliers():
    assert vipr_text(exact.solve_lp(programs.mixed())).splitlines() == [
        "% _x4 is 'free'",
        *("VER 1.0", "VAR 5", "x", "y", "w", "_x4", "_one", "INT 0", "OBJ min", "5 0 2 1 2 2 -2 3 1 4 1/6"),
        "CON 9 5",
        "_lower_x G 0 1 0 1",
        "_lower_y G 0 1 1 1",
        "_upper_y L 4 1 1 1",
        "_upper_w L -1/3 1 2 1",
        "_one_is_1 E 1 1 4 1",
        "demand G 2 2 0 1 1 1",
        "spread L 1 2 0 1 1 -1",
        "link E 1/2 2 0 1 3 1",
        "loose L 10 4 0 1 1 1 2 1 3 1",
        *("RTP range 23/6 23/6", "SOL 1", "optimum 5 0 3/2 1 1/2 2 -1/3 3 -1 4 1", "DER 1"),
        "bound G 23/6 OBJ { lin 5 3 -2 4 1/6 5 3/2 6 -1/2 7 1 } -1",
    ]


def test_an_empty_program_has_a_constraint_and_an_objective():
    assert vipr_text(exact.solve_lp(exact.LinearProgram("max"))).splitlines() == [
        *("VER 1.0", "VAR 1", "_zero", "INT 0", "OBJ max", "1 0 1", "CON 1 1", "_zero_is_0 E 0 1 0 1"),
        *("RTP range 0 0", "SOL 1", "optimum 0", "DER 1", "bound L 0 OBJ { lin 1 0 1 } -1"),
    ]


def test_what_vipr_cannot_state_is_refused():
    with pytest.raises(exact.InputError, match="unbounded, which VIPR cannot state"):
        vipr_text(exact.solve_lp(programs.unbounded()))
    with pytest.raises(exact.InputError, match=r"expected what exact\.solve_lp returns"):
        vipr_text(programs.mixed())


@needs_viprchk
def test_viprchk_accepts_our_certificates(tmp_path):
    lps = [programs.mixed(), programs.infeasible(), programs.crossed(), programs.awkward(), factor_revealing_lp(100)]
    lps += [offline_lp(programs.awkward_instance()), *map(programs.random_program, range(100))]
    for solution in map(exact.solve_lp, lps):
        assert solution.status == "unbounded" or viprchk(vipr_text(solution), tmp_path), vipr_text(solution)


@needs_viprchk
def test_viprchk_rejects_forgeries(tmp_path):
    best, none = exact.solve_lp(programs.mixed()), exact.solve_lp(programs.infeasible())
    for forgery in (
        replace(best, value=best.value + HAIR),
        replace(best, value=best.value - HAIR),
        replace(best, values=best.values | {"w": best.values["w"] + HAIR}),
        replace(best, duals=best.duals | {"link": 1 + HAIR}),
        replace(none, witness={"most": Fraction(2), "least": Fraction(-1)}),
    ):
        assert not viprchk(vipr_text(forgery), tmp_path)
