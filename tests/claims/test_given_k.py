"""Each decision for one K refuses false evidence, and says why."""

from fractions import Fraction

import mpmath
import pytest

import exact
from exact.model.examples import hard_batch_sizes
from exact.regularizers.derivation import chain, maximisers
from proofs_check import Rejected
from proofs_check.claims import asymptotics, chains, polynomials, upper_bound
from proofs_check.claims.argument import Refuted
from proofs_check.claims.intervals import exponential
from proofs_check.shared import formulas

TINY, GAMMA, THIRD = Fraction(1, 10**40), Fraction(19, 27), Fraction(1, 3)
MU = Fraction(36)


def altered(**changes):
    powers = chain(3)
    powers[1] = powers[1]._replace(**changes)
    return powers


def hard_run(policy="regularized"):
    return exact.solve(exact.example("hard", K=3), policy).to_dict()


@pytest.mark.parametrize(
    ("decide", "failure", "reason"),
    [
        (
            lambda: polynomials.recursion_at(altered(degree=3), maximisers(3)),
            Rejected,
            r"f_1\(x\): claimed .*\^3, derived",
        ),
        (lambda: polynomials.recursion_at(chain(3), (1, THIRD, THIRD)), Rejected, "the maximiser of step 2"),
        (lambda: polynomials.recursion_at(chain(3), maximisers(2)), Rejected, "expected 3 maximisers"),
        (lambda: chains.least_value(chain(3), GAMMA + TINY), Refuted, r"Γ\(3\): claimed"),
        (lambda: chains.least_value(chain(4)[1:], exact.gamma(4)), Refuted, "the closed form"),
        (lambda: asymptotics.online_gap_at(1, Fraction(1)), Refuted, "is not below"),
        (
            lambda: asymptotics.online_gap_at(2, (1 - sum(exponential(Fraction(-1), 60)) / 2) * 5 / 4),
            Rejected,
            "do not separate",
        ),
        (lambda: upper_bound.achievable(3, GAMMA + TINY), Refuted, "e-40 more"),
        (lambda: upper_bound.upper_bound_at([THIRD] * 3, MU + TINY), Rejected, "against the dual's"),
        (lambda: upper_bound.upper_bound_at([THIRD, -THIRD, 1], MU), Rejected, "negative"),
        (lambda: upper_bound.hard_run_at(hard_run("balance")), Rejected, "does not solve every stage exactly"),
        (
            lambda: upper_bound.hard_run_at(exact.solve(exact.example("unweighted")).to_dict()),
            Rejected,
            "not on the hard",
        ),
    ],
)
def test_false_evidence_is_refused(decide, failure, reason):
    with pytest.raises(Rejected, match=reason) as caught:
        decide()
    assert type(caught.value) is failure


@pytest.mark.parametrize(
    ("name", "wrong", "decide", "reason"),
    [
        ("base", "true - TINY", lambda: polynomials.recursion_at(chain(3), maximisers(3)), "not the closed form"),
        ("regularizer", "0", lambda: polynomials.recursion_at(chain(3), maximisers(3)), "not the printed f_K"),
        ("batch", "true - (k == K)", lambda: upper_bound.hard_instance_at(3), "35 sees .* 36 vertices are left"),
        ("mu", "true - TINY", lambda: upper_bound.printed_dual_at(3), "row 1 of the dual fails"),
        ("mu", "true + TINY", lambda: upper_bound.printed_dual_at(3), "objective over KN is off"),
        ("zeta", "true or -TINY", lambda: upper_bound.printed_dual_at(3), "negative"),
        ("gamma", "true + TINY", lambda: upper_bound.upper_bound_at([THIRD] * 3, MU), "optimum over KN is off"),
    ],
)
def test_a_false_formula_is_refused(misprint, name, wrong, decide, reason):
    misprint(name, wrong)
    with pytest.raises(Rejected, match=reason):
        decide()


def test_the_hard_run_is_held_to_gamma(misprint, monkeypatch):
    run = hard_run()
    monkeypatch.setattr(upper_bound, "check", lambda run: [])
    misprint("gamma", "true + TINY")
    with pytest.raises(Refuted, match="ratio is off"):
        upper_bound.hard_run_at(run)


@pytest.mark.parametrize("K", [2, 3, 7])
def test_the_tight_point_gives_equality_in_the_lemma_as_printed(K):
    for k in range(1, K):
        earlier = sum(exact.regularizer(s, K)(Fraction(s, K)) / K for s in range(1, k))
        assert (1 - Fraction(1, K)) * exact.regularizer(k, K)(Fraction(k, K)) - earlier == 1 - exact.gamma(K)


@pytest.mark.parametrize("K", [1, 2, 5])
def test_the_dual_is_the_printed_one(K):
    sizes = hard_batch_sizes(K)
    visible = [sum(sizes[k:]) for k in range(K)]
    assert formulas.mu(K) == visible[-1]
    assert [formulas.zeta(K, k + 1) for k in range(K)] == [Fraction(size - visible[-1], size) for size in visible]


@pytest.mark.parametrize("x", [Fraction(-1), Fraction(-1, 3), Fraction(0), Fraction(1, 7)])
def test_intervals_enclose_the_exponential(x):
    low, high = exponential(x, 50)
    with mpmath.workdps(120):
        true = Fraction(str(mpmath.exp(mpmath.mpf(x.numerator) / x.denominator)))
    assert low <= true <= high <= low + Fraction(1, 10**50)
