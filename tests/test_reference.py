"""The plain file is the specification. The fast solvers and the fast checker are held against it."""

import ast
import copy
import json
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

import exact
import proofs_check
from exact import reference
from exact.oracle.cases import PRICES, SIZES, draw_instance

SOURCE = Path(reference.__file__)
STORED = Path(__file__).parent / "stored"
MODELS = ("matching", "configuration")


def seeded(model, seed):
    return draw_instance(model, random.Random(f"reference {seed}").choice, PRICES, SIZES, least=seed % 2)


def holds(certificate):
    try:
        reference.check(certificate)
    except (reference.Untrue, *reference.MALFORMED):
        return False
    return True


def accepted(certificate):
    try:
        proofs_check.check(certificate)
    except proofs_check.Rejected:
        return False
    return True


@pytest.mark.parametrize("K", [1, 2, 3, 7])
def test_the_closed_forms_are_what_the_recursion_gives(K):
    assert reference.competitive_ratio(K) == exact.gamma(K)
    for k in range(1, K):
        for x in (Fraction(0), Fraction(2, 7), Fraction(1)):
            assert reference.f(k, K, x) == exact.regularizer(k, K)(x)
            assert reference.F(k, K, x) == exact.regularizer(k, K).integral(x)
    assert reference.F(K, K, Fraction(1)) == 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("model", MODELS)
def test_each_fast_stage_is_as_good_as_the_plain_one_from_the_same_state(model, seed):
    instance = seeded(model, seed)
    run, K = exact.solve(instance), instance.K
    _, state, batches = reference.read_instance(instance.to_dict())
    assert reference.offline_optimum(state, batches) == run.optimum
    for k, (batch, stage) in enumerate(zip(batches, run.stages, strict=True), 1):
        _, plain = reference.ALGORITHMS[model](state, batch, k, K)
        state = reference.send_batch(state, batch, stage.allocation)
        ahead = sum(reference.objective(state[j], k, K) - reference.objective(plain[j], k, K) for j in state)
        assert -stage.gap <= ahead <= (reference.ACCURACY * reference.revenue(plain) if k < K else 0)
        assert reference.revenue(state) == stage.value
    reference.check(run.to_dict())


def test_the_hard_instance_earns_gamma():
    _, state, batches = reference.read_instance(exact.example("hard", K=2).to_dict())
    optimum = reference.offline_optimum(state, batches)
    for k, batch in enumerate(batches, 1):
        _, state = reference.algorithm_1(state, batch, k, 2)
    assert reference.revenue(state) / optimum == Fraction(3, 4)


def places(entry, path=()):
    yield path
    if isinstance(entry, dict | list):
        for key in entry if isinstance(entry, dict) else range(len(entry)):
            yield from places(entry[key], (*path, key))


def forged(certificate, rng):
    """The certificate with one entry dropped, doubled, nudged or replaced."""
    forgery = parent = copy.deepcopy(certificate)
    *path, last = rng.choice(list(places(certificate))[1:])
    for key in path:
        parent = parent[key]
    way = rng.randrange(5)
    if way == 0:
        del parent[last]
    elif way == 1 and isinstance(parent, list):
        parent.append(parent[last])
    elif way == 1:
        parent[rng.choice(["extra", "v1", "c1", "count"])] = parent[last]
    elif way < 4 and isinstance(parent[last], str) and parent[last][0].isdigit():
        parent[last] = str(Fraction(parent[last]) + Fraction(rng.choice([-1, 1]), 10 ** rng.choice([0, 9, 70])))
    else:
        parent[last] = rng.choice([None, True, "", "v1", "0", "-1", 2, [], {}])
    return forgery


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 12, 2))
@pytest.mark.parametrize("model", MODELS)
def test_both_checkers_give_one_verdict_on_forgeries(model, seed):
    certificate, rng = exact.solve(seeded(model, seed)).to_dict(), random.Random(seed)
    verdicts = set()
    for _ in range(80):
        forgery = forged(certificate, rng)
        assert holds(forgery) == accepted(forgery), forgery
        verdicts.add(holds(forgery))
    assert False in verdicts


GREEDY = {"u1": {"a": "1"}}
FALSE_CLAIMS = [
    ({"value": "5"}, "the value is not what the allocation earns"),
    ({"ratio": "1"}, "the ratio is not value/optimum"),
    ({"guarantee": "2/3"}, "the guarantee is not"),
    ({"format": "kstage.run/2"}, "the format is unknown"),
    ({"policy": "balance"}, "only the paper's algorithm"),
    ({"padding": " x"}, "padding must be blank"),
    ({"proved": True}, "expected the fields"),
    ({"digits": 0}, "digits must be a whole number"),
    ({"gaps": ["0"]}, "one gap for each stage"),
    ({"gaps": ["1/100", "0"]}, "the gap of stage 1 is above the digits"),
    ({"gaps": ["0", "1e-99"]}, "the last stage's gap must be 0"),
    ({"gaps": ["-1", "0"]}, "not a number of at least 0"),
    ({"thresholds": {"a": "0", "b": "0"}}, "the last stage is not optimal"),
    ({"thresholds": {"a": "3"}}, "one threshold for each vertex"),
    ({"allocation": GREEDY, "value": "3", "ratio": "3/5"}, "the gap of stage 1 is more than is claimed"),
    ({"allocation": {"u1": {"a": "1", "b": "1"}}}, "arrival u1 exceeds its count"),
    ({"allocation": GREEDY | {"u2": {"a": "1"}}}, "vertex a exceeds its capacity"),
    ({"allocation": {"u2": {"b": "1"}}}, "a choice that it lacks"),
    ({"allocation": {"u3": {}}}, "an unknown arrival"),
    ({"offline": {"allocation": GREEDY, "thresholds": {"a": 3, "b": 2}, "value": 5}}, "offline value is not earned"),
    ({"offline": {"allocation": GREEDY, "thresholds": {"a": 3, "b": 2}, "value": 3}}, "offline value is not optimal"),
]


@pytest.fixture(scope="module")
def certificate():
    offline = [{"id": "a", "weight": 3}, {"id": "b", "weight": 2}]
    stages = [[{"id": "u1", "neighbors": ["a", "b"]}], [{"id": "u2", "neighbors": ["a"]}]]
    return exact.solve(exact.Instance.from_dict({"model": "matching", "offline": offline, "stages": stages})).to_dict()


@pytest.mark.parametrize(("change", "reason"), FALSE_CLAIMS)
def test_a_false_claim_is_refused_for_its_reason(certificate, change, reason):
    with pytest.raises(reference.Untrue, match=reason):
        reference.check(certificate | change)


def test_a_ratio_that_the_run_misses_is_refused(certificate, monkeypatch):
    monkeypatch.setattr(reference, "competitive_ratio", lambda K: Fraction(9, 10))
    with pytest.raises(reference.Untrue, match="falls short of the guarantee"):
        reference.check(certificate | {"guarantee": "9/10"})


@pytest.mark.parametrize(
    ("name", "code"),
    [("run.json", 0), ("run-with-gaps.json", 0), ("run-baseline.json", 2), ("table.json", 2), ("edges.csv", 2)],
)
def test_stored_files(name, code):
    assert reference.check_file(str(STORED / name)) == code


def test_it_imports_only_the_standard_library():
    for node in ast.walk(ast.parse(SOURCE.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
            assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_a_copy_checks_certificates_alone(certificate, tmp_path):
    command = [sys.executable, "-I", "-S", shutil.copy(SOURCE, tmp_path), "-"]
    for change, code, said in [({}, 0, "Accepted"), ({"value": "5"}, 1, "the value"), ({"offline": 1}, 1, "malformed")]:
        done = subprocess.run(command, input=json.dumps(certificate | change), capture_output=True, text=True)
        assert (done.returncode, done.stderr) == (code, "")
        assert said in done.stdout


@pytest.mark.slow
def test_a_copy_passes_conform_in_both_models(kstage, tmp_path):
    done = kstage("conform", "--", sys.executable, "-I", "-S", shutil.copy(SOURCE, tmp_path))
    assert done.code == 0, done.out
    assert "matching " in done.out and "configuration " in done.out
