"""For your own pytest suite: Hypothesis strategies for both models, and one assertion.

The strategies need Hypothesis, which comes with the extra `testing`. The assertion does not.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exact.errors import Undecided
from exact.model.instance import Instance
from exact.model.numbers import ZERO, read_whole
from exact.model.parts import Model
from exact.oracle.cases import PRICES, SIZES, Limits, draw_instance, forgiving
from exact.oracle.judging import judge
from exact.oracle.protocol import plain_document
from exact.oracle.wording import as_keyword, explain, hints

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

__all__ = ["assert_correct", "configuration_instances", "matching_instances"]

MOST_STAGES = 100
"""Hypothesis limits the number of choices that make one example."""


def matching_instances(
    *, K: int | None = None, unit_capacities: bool = False, whole_counts: bool = False, unweighted: bool = False
) -> SearchStrategy[dict[str, Any]]:
    """Small matching instances, as documents with plain numbers and every default written out.

    They have ties, zeros, empty batches and isolated arrivals, but nothing that a sound float solver fails on.

    The options keep to what your code can take, so that you need not filter. `K` fixes the number of stages.
    `unit_capacities` makes every capacity 1, and `unweighted` every weight. `whole_counts` makes the counts and the
    capacities whole numbers.

    >>> from hypothesis import given, settings
    >>> from exact.testing import matching_instances
    >>> @settings(max_examples=5, deadline=None)
    ... @given(matching_instances())
    ... def test_fields(instance):
    ...     assert list(instance["offline"][0]) == ["id", "weight", "capacity"]
    >>> test_fields()
    """
    return _instances("matching", Limits(_read_K(K), unit_capacities, whole_counts, unweighted=unweighted))


def configuration_instances(
    *, K: int | None = None, unit_capacities: bool = False, whole_counts: bool = False, bids_only: bool = False
) -> SearchStrategy[dict[str, Any]]:
    """Small instances of the configuration model, in the same form as `matching_instances`.

    With `bids_only` they are AdWords instances. Each configuration then has the id of a vertex and one offer to it,
    whose price is 1 and whose amount is the bid. No bid or budget is 0. `whole_counts` makes the counts whole numbers.

    >>> from hypothesis import given, settings
    >>> from exact.testing import configuration_instances
    >>> @settings(max_examples=5, deadline=None)
    ... @given(configuration_instances())
    ... def test_fields(instance):
    ...     assert list(instance["offline"][0]) == ["id", "capacity"]
    >>> test_fields()
    """
    return _instances("configuration", Limits(_read_K(K), unit_capacities, whole_counts, bids_only=bids_only))


def _read_K(K: object) -> int | None:
    return None if K is None else read_whole(K, "K", 1, MOST_STAGES)


def _instances(model: Model, limits: Limits) -> SearchStrategy[dict[str, Any]]:
    try:
        from hypothesis import strategies
    except ImportError:
        raise ImportError("the strategies need Hypothesis: pip install hypothesis") from None

    @strategies.composite
    def instances(draw: DrawFn) -> dict[str, Any]:
        def pick(items: Any) -> Any:
            return items[draw(strategies.integers(0, len(items) - 1))]

        # Half of the instances have nothing empty or zero, or few would have a real choice to make.
        sparse = pick((True, False))
        extra = (ZERO,) if sparse else ()
        instance = draw_instance(model, pick, PRICES + extra, SIZES + extra, 0 if sparse else 1, limits)
        return plain_document(forgiving(instance))

    return instances()


def assert_correct(
    instance: Instance | Mapping[str, Any],
    allocation: Mapping[Any, Mapping[Any, Any]],
    tolerance: float | Fraction | str = 1e-6,
    *,
    policy: str = "regularized",
    regularizer: str | None = None,
) -> None:
    """Raise AssertionError, naming the first bad stage and its vertices, if `exact.judge` fails the allocation.

    `instance` may be a document, and the options are those of `exact.judge`.
    A verdict that is undecided raises `exact.Undecided`.

    >>> import exact
    >>> from exact.testing import assert_correct
    >>> assert_correct(exact.example("hard", K=2), {"u1": {"v2": 4}})
    Traceback (most recent call last):
    AssertionError: Fail: stage 1 is 1 short of its optimum, where 4e-6 is allowed.
      vertex 'v1' has load 0; ours is 1/2
      vertex 'v2' has load 1; ours is 1/2
    It passes as batched-greedy, online-greedy, whole-greedy and ranking: use policy='batched-greedy' if that is meant.
    >>> assert_correct(exact.example("hard", K=2), {"u1": {"v2": 4}}, policy="online-greedy")
    """
    __tracebackhide__ = True
    judgement = judge(instance, allocation, tolerance, policy=policy, regularizer=regularizer)
    if not judgement.ok:
        lines = [*explain(judgement), *hints(judgement, as_keyword)]
        raise (AssertionError if judgement.verdict == "fail" else Undecided)("\n".join(lines))
