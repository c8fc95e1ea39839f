"""An honest CVXPY implementation passes, and each mistake fails on a case that was designed for it."""

import json
from fractions import Fraction as F

import pytest

import exact
from exact.oracle.cases import cases
from exact.oracle.conformance import Plan, play, run_plan
from exact.oracle.protocol import Misbehaved
from tests.oracle.baselines import Baseline
from tests.oracle.peer import BOTH, MISTAKES, Peer

TOLERANCE = F(1, 10**6)
DESIGNED = {
    "greedy": "hedging",
    "degree": "degrees-3",
    "quadratic": "degrees-4",
    "exponential": "degrees-3",
    "hedging": "last-stage",
    "ignoring": "hedging",
    "forgetting": "earlier-loads",
    "regularizer": "capacities",
    "no-disposal-before": "early-disposal",
    "no-disposal": "last-disposal",
    "overfilling": "brim",
}


def conform(implementation, cases, tolerance):
    return run_plan(implementation, Plan(cases), tolerance)


@pytest.fixture(scope="module")
def suite():
    return {model: list(cases(model, 0)) for model in BOTH}


@pytest.mark.slow
@pytest.mark.parametrize("model", BOTH)
def test_the_papers_programs_pass_with_room_to_spare(suite, model):
    found = conform(Peer(), suite[model], TOLERANCE / 10)
    assert (found.verdict, len(found.outcomes)) == ("pass", len(suite[model]))
    for outcome in found.outcomes:
        if outcome.case.group == "adversary":
            assert outcome.judgement.ratio == pytest.approx(outcome.judgement.guarantee, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("mistake", "model"), [(name, model) for name in MISTAKES for model in MISTAKES[name]])
def test_each_mistake_fails_by_ten_times_the_tolerance(suite, mistake, model):
    name = next(name for start, name in DESIGNED.items() if mistake.startswith(start))
    case = next(case for case in suite[model] if case.name == name)
    outcome = play(Peer(mistake), case, 10 * TOLERANCE)
    overfills = mistake == "overfilling-arrivals" or (mistake, model) == ("overfilling-vertices", "matching")
    assert (case.group, outcome.kind) == ("corners", "infeasible" if overfills else "shortfall")


class Reversed(Peer):
    """Exact, but with every list reversed, so that it breaks ties the other way."""

    def ask(self, lines):
        for line in lines.splitlines():
            message = json.loads(line, parse_float=F, object_hook=self.reverse)
            if "model" in message:
                self.allocator = exact.Allocator(message["model"], message["offline"], message["K"])
        allocation = self.allocator.step(message["batch"]).allocation
        return json.dumps({i: {c: str(z) for c, z in shares.items()} for i, shares in allocation.items()})

    @staticmethod
    def reverse(fields):
        return {key: value[::-1] if isinstance(value, list) else value for key, value in fields.items()}


@pytest.mark.slow
@pytest.mark.parametrize("model", BOTH)
def test_other_tie_breaks_pass_the_hard_cases_too(model):
    found = conform(Reversed(), cases(model, 0, hard=True), F(1, 10**40))
    assert found.verdict == "pass"
    stages = [stage for outcome in found.outcomes for stage in outcome.judgement.stages]
    assert any(stage.distance > F(1, 10) for stage in stages)


def test_the_adversary_punishes_whichever_vertices_are_favoured(suite):
    class Favours(Peer):
        def match(self, batch):
            (arrival,) = batch
            free = [j for j in arrival["neighbors"][:: self.mistake] if not self.eta[j]][: arrival["count"]]
            self.eta |= dict.fromkeys(free, True)
            return {arrival["id"]: dict.fromkeys(free, 1)}

    case = next(case for case in suite["matching"] if case.name == "adversary-2")
    assert [play(Favours(step), case, TOLERANCE).judgement.ratio for step in (1, -1)] == [F(1, 2), F(1, 2)]


@pytest.mark.slow
def test_a_failure_is_shrunk(suite):
    found = conform(Peer("ignoring-weights"), suite["matching"][-1:], TOLERANCE)
    small = found.failure.case.instance
    assert (found.verdict, found.alone, found.failure.kind) == ("fail", True, "shortfall")
    assert (small.K, len(small.offline), len(small.stages[0])) == (1, 2, 1)


def test_a_fault_that_needs_earlier_instances_is_reported_as_such(suite):
    class OneShot(Peer):
        used = False

        def read(self, message):
            if "model" in message and self.used:
                raise Misbehaved("crash", "exited")
            self.used = True
            return super().read(message)

        def stop(self):
            self.used = False

    found = conform(OneShot(), suite["matching"], TOLERANCE)
    assert (found.verdict, found.alone, len(found.outcomes)) == ("fail", False, 2)


def test_an_answer_may_not_change_an_earlier_stage(suite):
    class Regrets(Peer):
        def match(self, batch):
            return {"u1": {"a": 0.25}} | super().match(batch)

    outcome = play(Regrets(), next(case for case in suite["matching"] if case.name == "hedging"), TOLERANCE)
    assert (outcome.stage, outcome.reasons[1]) == (2, "  there is no arrival 'u1' here")


def test_shrinking_does_not_trade_a_fault_for_noise(suite):
    class Sloppy(Peer):
        """Always a little short, and far short where there are three vertices."""

        def match(self, batch):
            share = 0.5 if len(self.offline) >= 3 else 1 - 1e-5
            return {i: {j: share * z for j, z in x.items()} for i, x in super().match(batch).items()}

    found = conform(Sloppy(), [case for case in suite["matching"] if case.name == "weighted"], TOLERANCE)
    assert len(found.failure.case.instance.offline) == 3


class Shaky(Peer):
    """Short by the share `shares[K]` of each amount."""

    def __init__(self, shares):
        super().__init__()
        self.shares = shares

    def match(self, batch):
        share = 1 - self.shares.get(self.K, 0)
        return {i: {j: share * z for j, z in x.items()} for i, x in super().match(batch).items()}


def test_the_tolerance_that_is_suggested_passes_the_later_cases_too(suite):
    chosen, errors = suite["matching"][:4], {1: 3e-6, 3: 3e-5}
    found = conform(Shaky(errors), chosen, TOLERANCE)
    assert (len(found.outcomes), found.advice.tolerance) == (1, F(1, 10**4))
    assert conform(Shaky(errors), chosen, found.advice.tolerance).verdict == "pass"
    advice = conform(Shaky({1: 3e-6, 3: 0.1}), chosen, TOLERANCE).advice
    assert (advice.tolerance, advice.obstacle.case.name) == (None, "upper-bound-3")


def test_a_policy_is_named_only_if_it_passes_the_later_cases_too(suite):
    chosen = suite["matching"][:8]
    advice = conform(Baseline("water-filling"), chosen, TOLERANCE).advice
    assert (advice.passes_as, advice.tried, advice.all_tried) == (("water-filling",), 8, True)
    found = conform(Baseline("batched-msvv"), chosen[3:], TOLERANCE)
    assert "balance" in found.outcomes[-1].judgement.passes_as and not found.advice.passes_as
