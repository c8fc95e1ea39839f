import json
from fractions import Fraction as F

import pytest

import exact
from exact.oracle.cases import cases, forgiving
from exact.oracle.corners import auction, matching
from exact.oracle.nesting import retarget
from exact.oracle.protocol import plain_number, requests
from exact.oracle.shrinking import shrink

MODELS = ["matching", "configuration"]


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("hard", [False, True])
def test_what_is_sent_is_the_instance_that_is_judged(model, hard):
    """The default cases survive a reader that has only floats."""
    for case in cases(model, 1, hard):
        lines = "".join(requests(case.instance)).splitlines()
        opening, *batches = (json.loads(line, parse_float=F if hard else float) for line in lines)
        assert [line["stage"] for line in batches] == list(range(1, opening.pop("K") + 1))
        assert exact.Instance.from_dict(opening | {"stages": [line["batch"] for line in batches]}) == case.instance


def test_the_lines_have_the_defaults_written_out():
    assert requests(auction({"a": 1}, [(1, {"a": (0.7, 1)})])) == [
        '{"model": "configuration", "K": 1, "offline": [{"id": "a", "capacity": 1}]}\n'
        '{"stage": 1, "batch": [{"id": "u1", "count": 1, "configurations": '
        '[{"id": "c1", "offers": [{"to": "a", "price": 0.7, "amount": 1}]}]}]}\n'
    ]


def test_plain_numbers():
    texts = ["0", "100", "0.125", "1e+30", "2.5e-30", "1.00000000000000000000000000000000000001"]
    assert [plain_number(F(text)) for text in texts] == texts
    with pytest.raises(exact.InputError, match="1/3 has no finite decimal form"):
        plain_number(F(1, 3))


def test_only_the_random_cases_depend_on_the_seed():
    first, again, other = (list(cases("matching", seed)) for seed in (1, 1, 2))
    assert first == again
    assert all((a == b) == (a.group != "random") for a, b in zip(first, other, strict=True))


def test_the_adversary_keeps_the_fullest_vertices():
    instance = next(case.instance for case in cases("matching", 0) if case.name == "adversary-2")
    assert [c.id for c in retarget(instance, 1, {"v4": F(1), "v2": F(1)}).stages[1][0].choices] == ["v2", "v4"]


def test_an_offer_to_a_full_vertex_stays_only_if_it_displaces():
    def last_choices(price):
        instance = auction({"a": 1, "b": 1}, [(2, {"a": (2, 1)})], [(1, {"a": (price, 1)}, {"b": (1, 1)})])
        return [choice.id for choice in forgiving(instance).stages[1][0].choices]

    assert (last_choices(2.5), last_choices(5)) == (["c2"], ["c1", "c2"])


def test_shrinking_leaves_only_what_matters():
    def fails(instance):
        return any(o.price > F(1, 2) for i in instance.arrivals() for c in i.choices for o in c.offers)

    for instance in (exact.example("graph", size=30), exact.example("auction", size=30)):
        small = shrink(instance, fails, lambda: True)
        ((arrival,),), (vertex,) = small.stages, small.offline
        assert fails(small) and (len(arrival.choices), vertex.capacity) == (1, 1)
        assert exact.Instance.from_dict(small.to_dict()) == small


def test_shrinking_stops_when_told():
    instance = matching({"a": (1, 1), "b": (2, 1)}, [(1, "ab")], [])
    assert shrink(instance, lambda _: True, lambda: False) == instance
