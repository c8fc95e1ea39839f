"""The printed formulas have one home, and what is typed elsewhere for speed is the same."""

import inspect
from fractions import Fraction

import pytest
import sympy

import exact
from proofs_check import Rejected, check
from proofs_check.certificates.tables import hard_sizes
from proofs_check.shared import formulas
from proofs_check.shared.curves import PaperPower

MISPRINTS = [
    ("gamma", "true + TINY", "gamma"),
    ("gamma", "true - TINY", "upper-bound"),
    ("base", "true - TINY", "recursion"),
    ("base", "true + TINY * x * (1 - x)", "guarantee"),
    ("base", "ONE / (m - 1)", "recursion"),
    ("regularizer", "-5", "guarantee"),
    ("regularizer", "true * base(m, x) if m else true", "recursion"),
    ("regularizer", "true if m else 0", "recursion"),
    ("maximiser", "true + TINY", "recursion"),
    ("side", "true + 1", "hard-instance"),
    ("visible", "true + 1", "hard-instance"),
    ("batch", "true + int(k == K)", "hard-instance"),
    ("batch", "true + int(k != K)", "hard-instance"),
    ("mu", "true + TINY", "printed-dual"),
    ("zeta", "true - TINY", "printed-dual"),
    ("online_bound", "1 - inverse_e", "online-gap"),
    ("online_bound", "true + 1", "online-gap"),
]


def test_every_formula_is_tried():
    assert {name for name, _, _ in MISPRINTS} == {name for name, _ in inspect.getmembers(formulas, inspect.isfunction)}


@pytest.mark.slow
@pytest.mark.parametrize("K", [None, 3])
@pytest.mark.parametrize(("name", "wrong", "claim"), MISPRINTS)
def test_a_false_formula_fails_a_claim(misprint, K, name, wrong, claim):
    if K is None and name == "maximiser":
        # Coq's proof for every K has its own maximiser. The printed one is used for a given K, and by an erratum.
        misprint(name, wrong)
        assert not exact.errata(claim="second-derivative").ok
        return
    misprint(name, wrong)
    report = exact.verify(K, claim=claim)
    assert not report.ok
    assert report.claims[0].status in ("refuted", "undecided")


@pytest.mark.parametrize("K", [1, 2, 5])
def test_whole_numbers_give_fractions_and_what_symbols_give(K):
    for name, formula in inspect.getmembers(formulas, inspect.isfunction):
        arguments = (K, 1)[: formula.__code__.co_argcount]
        assert isinstance(formula(*arguments), int | Fraction), name
        assert formula(*map(sympy.Integer, arguments)) == formula(*arguments), name


@pytest.mark.parametrize("K", [1, 2, 3, 12])
def test_the_checkers_sizes_are_the_printed_ones(K):
    assert list(hard_sizes(K)) == [(formulas.batch(K, k), formulas.visible(K, k)) for k in range(1, K + 1)]


@pytest.mark.parametrize("degree", [1, 2, 3, 12])
def test_the_checkers_fixed_point_form_is_the_printed_regularizer(degree):
    curve = PaperPower(degree)
    for top in range(14):
        printed = formulas.regularizer(degree, Fraction(top, 13))
        assert curve.below(top, 13, 0) == printed
        assert 0 <= printed * 2**64 - curve.below(top, 13, 64) <= curve.error


def test_the_certificate_checker_reads_gamma_there(misprint):
    run = exact.solve(exact.example("hard")).to_dict()
    misprint("gamma", "true - TINY")
    with pytest.raises(Rejected, match="guarantee: claimed 19/27"):
        check(run)
    assert "best ratio" not in exact.verify(3).summary
