"""The plain and the verified checker give the same verdicts, and show the same facts."""

import json
from collections import Counter
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import exact
from proofs_check.certificates.runs import exact_gaps
from proofs_check.verified import running
from tests.certificates.makers import MAKERS, certificate
from tests.damage import damaged_document
from tests.verified.documents import agreed, changed, forgeries, instance, lp, one_of_each_field, verdict

pytestmark = pytest.mark.usefixtures("built")
KINDS = list(MAKERS)
MODELS = ("matching", "configuration")


@pytest.mark.parametrize("model", MODELS)
def test_honest_runs(model):
    for seed in range(20):
        assert agreed(exact.solve(instance(seed, model), digits=1 + 3 * seed).to_dict()) == 0
        assert agreed(exact.solve(instance(seed, model), "online-greedy").to_dict()) == 0


def test_honest_lps():
    documents = [lp(seed) for seed in range(40)]
    assert {agreed(document) for document in documents} == {0}
    assert {document["status"] for document in documents} == {"optimal", "infeasible", "unbounded"}


def test_bounds_that_cross_need_no_witness():
    document = changed(certificate("infeasible lp"), ("witness", "r"), "0")
    assert agreed(document) == 1
    assert agreed(changed(document, ("program", "variables", 1, "lower"), "2")) == 0


def test_stored_certificates():
    documents = [json.loads(path.read_bytes()) for path in Path(__file__).parents[1].glob("stored/*.json")]
    covered = [d for d in documents if d.get("format") in running.FORMATS]
    assert {agreed(document) for document in covered} == {0}


@pytest.mark.parametrize("kind", KINDS)
def test_forgeries_of_every_field(kind):
    document = certificate(kind)
    for path in one_of_each_field(document, kind):
        codes = Counter(agreed(forged) for forged in forgeries(document, path))
        assert codes[1] or codes[2], path


@given(data=st.data())
@settings(max_examples=100)
def test_damaged_certificates(data):
    document = data.draw(damaged_document(certificate(data.draw(st.sampled_from(KINDS)))))
    agreed(document)


@pytest.mark.parametrize("model", MODELS)
def test_a_gap_is_accepted_at_its_exact_value_and_not_below(model):
    tried = 0
    for seed in range(40):
        document = exact.solve(instance(seed, model), digits=2).to_dict()
        _, gaps = exact_gaps(document["instance"], document["allocation"], document["thresholds"])
        document["gaps"] = list(map(str, gaps))
        for k in filter(gaps.__getitem__, range(len(gaps))):
            tried += 1
            assert agreed(document) == 0
            assert agreed(changed(document, ("gaps", k), str(gaps[k] * (1 - Fraction(1, 10**90))))) == 1
    assert tried >= 3


@pytest.mark.parametrize("model", MODELS)
def test_a_baseline_cannot_pass_for_the_algorithm(model):
    codes = Counter()
    for seed in range(20):
        honest = exact.solve(instance(seed, model)).to_dict()
        greedy = exact.solve(instance(seed, model), "online-greedy").to_dict()
        codes[agreed(honest | {key: greedy[key] for key in ("allocation", "value", "ratio")})] += 1
    assert codes[1] >= 3


@pytest.mark.parametrize(
    ("policy", "code"), [("balance", 0), ("unheard-of", 0), ("Regularized", 0), ("regularized", 1), ("", 1), (7, 1)]
)
def test_a_policy_is_any_name_and_only_one_name_promises(policy, code):
    assert agreed(certificate("baseline run") | {"policy": policy}) == code
    assert agreed(certificate("matching run") | {"policy": policy}) == (policy != "regularized")


@pytest.mark.parametrize(("seed", "code"), [(0, 0), ("9" * 40, 0), ("4/2", 0), ("1/2", 1), (-1, 1), (None, 1)])
def test_a_run_without_gaps_may_record_a_seed(seed, code):
    assert agreed(certificate("baseline run") | {"seed": seed}) == code
    assert agreed(certificate("integral run") | {"seed": seed}) == code
    assert agreed(certificate("matching run") | {"seed": seed}) == 1


@pytest.mark.parametrize("kind", ["matching run", "optimal lp"])
@pytest.mark.parametrize(
    ("padding", "code"), [("", 0), (" " * 10**6, 0), (" \t", 1), ("true", 1), (1, 1)], ids=range(5)
)
def test_padding_is_blank(kind, padding, code):
    assert agreed(certificate(kind) | {"padding": padding}) == code


def constant(value):
    program = {"sense": "max", "constant": value, "variables": [], "rows": []}
    return {"format": "kstage.lp/1", "status": "optimal", "program": program, "value": value, "values": {}, "duals": {}}


SPACES = "".join(filter(str.isspace, map(chr, range(0x3001))))
PIECES = [*"0017./eE+-_ ٣²\u200b\ufeff\0", *"\n\x1f\xa0\u2003", "9" * 18, "10000", "10001", "0" * 19, "NaN", "x"]


@given(st.lists(st.sampled_from(PIECES), max_size=6).map("".join))
@example(f"{SPACES}-1.5e-3{SPACES}")
@example("1e+" + "0" * 19)
@example("1e+" + "0" * 20)
@example("1" * 200_001)
@example("1/00")
@example("1 /2")
@settings(max_examples=200, suppress_health_check=list(HealthCheck))
def test_numbers_are_read_alike(spelling):
    agreed(constant(spelling))


@pytest.mark.parametrize(
    ("bare", "code"), [("0.1", 0), ("-1E+2", 0), ("7" * 700, 0), ("NaN", 1), ("-Infinity", 1), ("true", 1)]
)
def test_bare_numbers(bare, code):
    assert agreed(json.dumps(constant("?")).replace('"?"', bare)) == code


@pytest.mark.parametrize(
    ("written", "key", "code"),
    [
        ("7", "7", 0),
        ("-7", "-7", 0),
        ("-0", "0", 0),
        ("7" * 700, "7" * 700, 0),
        ("7", "07", 1),
        ("7.0", "7.0", 1),
        ("7e0", "7e0", 1),
        ("NaN", "NaN", 1),
        ("true", "True", 1),
        ("null", "None", 1),
        ('""', "", 1),
        ('"\\ud800"', "\\ud800", 1),
        ('"\\udfff"', "\\udfff", 1),
        ('"\\ud7ff\\ue000"', "\\ud7ff\\ue000", 0),
        ('"\\ud83d\\ude00"', "😀", 0),
        ('"ÿ\\u0000{}"', "ÿ\\u0000{}", 0),
        ('"é"', "e\\u0301", 1),
        ('" a"', "a", 1),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_ids_are_read_alike(written, key, code):
    text = """{"format": "kstage.run/1", "policy": "external", "value": 1, "ratio": 1, "allocation": {KEY: {KEY: 1}},
        "instance": {"model": "matching", "offline": [{"id": ID}], "stages": [[{"id": ID, "neighbors": [ID]}]]},
        "offline": {"value": 1, "allocation": {KEY: {KEY: 1}}, "thresholds": {KEY: 0}}}"""
    assert agreed(text.replace("ID", written).replace("KEY", f'"{key}"')) == code


ARRIVAL = ("instance", "stages", 0, 0)


@pytest.mark.parametrize(
    ("kind", "path", "value", "reason"),
    [
        ("baseline run", ("value",), "9/2", "value: claimed 9/2, derived"),
        ("baseline run", ("ratio",), "2", "ratio: claimed 2, derived"),
        ("baseline run", ("offline", "value"), "9", "offline value: claimed 9, derived"),
        ("baseline run", ("offline", "thresholds", "v1"), "9", "offline: the thresholds' bound on the value"),
        ("baseline run", ("offline", "thresholds", "v1"), "-1", "offline thresholds of 'v1': -1 is negative"),
        ("baseline run", ("allocation", "nobody"), {}, "allocation: 'nobody' is unknown"),
        ("baseline run", ("instance", "stages"), [], "stages: expected at least one"),
        ("baseline run", ("instance", "offline", 0, "id"), "v2", "offline: the id 'v2' is repeated"),
        ("baseline run", ("instance", "offline", 0, "capacity"), "1/2", "exceeds its capacity of 1/2 by 1/2"),
        ("baseline run", (*ARRIVAL, "count"), "1/3", "exceeds its count of 1/3 by 2/3"),
        ("baseline run", (*ARRIVAL, "colour"), "red", "the field 'colour' does not belong here"),
        ("matching run", ("gaps",), ["0"], "gaps: claimed 1 stages, but the instance has 2"),
        ("matching run", ("gaps", 0), "-1", "stage 1: claimed a gap of at most -1, derived"),
        ("matching run", ("gaps", 0), "1", "stage 1: claimed 50 digits, but the gap 1 is above"),
        ("matching run", ("gaps", 1), "1e-60", "the gap of stage 2: claimed"),
        ("matching run", ("thresholds", "v1"), "99", "the gap of stage 2: claimed 0, derived"),
        ("matching run", ("guarantee",), "1/2", "guarantee: claimed 1/2, derived 3/4 (off by -1/4)"),
        ("optimal lp", ("values", "x"), "5", "values: row 'r' is 5, 1 over 4"),
        ("optimal lp", ("duals", "r"), "-1", "duals: row 'r' has no limit on the side of its weight"),
        ("optimal lp", ("duals", "r"), "1", "the duals' bound on the value: claimed 4/3, derived 4"),
        ("infeasible lp", ("witness", "r"), "0", "witness: claimed a contradiction, derived 0 <= 0"),
        ("unbounded lp", ("ray", "x"), "0", "ray: claimed to improve the objective, derived a gain of 0"),
    ],
)
def test_a_rejection_gives_its_reason(kind, path, value, reason):
    code, said = verdict(running.check, changed(certificate(kind), path, value))
    assert code == 1 and reason in said, said


def test_a_fractional_run_cannot_pass_for_integral():
    document = exact.solve(exact.example("unweighted")).to_dict()
    forged = {key: document[key] for key in certificate("baseline run")} | {"integral": True}
    assert agreed(forged) == 1 and "not a whole number" in verdict(running.check, forged)[1]
