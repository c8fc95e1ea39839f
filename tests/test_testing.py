import doctest
import runpy
import sys
from pathlib import Path

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import exact
from exact import testing
from exact.oracle.corners import matching
from exact.testing import assert_correct, configuration_instances, matching_instances

EXAMPLE = runpy.run_path(str(Path(__file__).parents[1] / "docs/examples/float_allocator.py"))
STRATEGIES = [matching_instances, configuration_instances]


def test_the_docstrings():
    failed, tried = doctest.testmod(testing)
    assert tried and not failed


@pytest.mark.slow
@pytest.mark.parametrize("strategy", STRATEGIES)
@settings(max_examples=30)
@given(data=st.data())
def test_a_sound_float_implementation_passes(strategy, data):
    instance = data.draw(strategy())
    assert_correct(instance, EXAMPLE["allocate"](instance))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_wrong_degree_is_found(strategy):
    class Quadratic(EXAMPLE["Allocator"]):
        def gain(self, offers, degree):
            return super().gain(offers, 1)

    @settings(phases=[Phase.generate])
    @given(strategy())
    def their_test(instance):
        allocator = Quadratic(instance["model"], len(instance["stages"]), instance["offline"])
        answers = [allocator.step(k, batch) for k, batch in enumerate(instance["stages"], 1)]
        assert_correct(instance, {i: z for answer in answers for i, z in answer.items()})

    with pytest.raises(AssertionError, match=r"stage \d is .* short of its optimum"):
        their_test()


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_zeros_and_empty_batches_are_drawn(strategy):
    for wanted in (lambda d: [] in d["stages"], lambda d: any(v["capacity"] == 0 for v in d["offline"])):
        assert wanted(find(strategy(), wanted, settings=settings(phases=[Phase.generate])))


def test_undecided_is_not_a_pass():
    instance = matching({"a": (2, 1), "b": (1, 1)}, [(1, "ab")], [], [])
    with pytest.raises(exact.Undecided, match="too close to call"):
        assert_correct(instance, exact.solve(instance).allocation, tolerance=0)


def test_without_hypothesis(monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    with pytest.raises(ImportError, match="pip install hypothesis"):
        matching_instances()
