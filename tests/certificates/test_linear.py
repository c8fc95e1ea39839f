"""Each forgery breaks one condition of a certificate that was written by hand."""

import copy
import json
import subprocess
import sys
from fractions import Fraction

import pytest

from proofs_check import Rejected, check

HAIR = Fraction(1, 10**70)
GONE = object()


def certificate(sense, variables, rows, **evidence):
    program = {
        "sense": sense,
        "constant": "1",
        "variables": [dict(zip(("id", "cost", "lower", "upper"), entry, strict=True)) for entry in variables],
        "rows": [dict(zip(("id", "terms", "relation", "limit"), entry, strict=True)) for entry in rows],
    }
    return {"format": "kstage.lp/1", "program": program, **evidence}


def optimal(sense, sign):
    return certificate(
        sense,
        [("x", 2 * sign, "0", None), ("y", sign, "0", "5"), ("t", "0", "0", "1"), ("f", "0", None, None)],
        [
            ("most", {"x": 1, "y": 1}, "<=", 3),
            ("least", {"y": 1}, ">=", 1),
            ("equal", {"f": 1}, "=", -2),
            ("loose", {"t": 1}, "<=", 1),
        ],
        status="optimal",
        value=1 + 5 * sign,
        values={"x": 2, "y": 1, "t": 0, "f": -2},
        duals={"most": 2 * sign, "least": -sign, "equal": 0, "loose": 0},
    )


MAXIMUM, MINIMUM = optimal("max", 1), optimal("min", -1)
INFEASIBLE = certificate(
    "min",
    [("x", 1, 0, None), ("y", 0, None, 1)],
    [("most", {"x": 1}, "<=", 1), ("least", {"x": 1, "y": 1}, ">=", 3)],
    status="infeasible",
    witness={"most": 1, "least": -1},
)
UNBOUNDED = certificate(
    "min",
    [("x", -1, 0, None), ("y", 0, 1, None), ("t", 0, 0, 9)],
    [("near", {"x": 1, "y": -1}, "<=", 1)],
    status="unbounded",
    values={"x": 0, "y": 1, "t": 0},
    ray={"x": 1, "y": 1, "t": 0},
)


def forged(document, changes):
    document = copy.deepcopy(document)
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        target = document
        for key in parents:
            target = target[key]
        if value is GONE:
            del target[last]
        else:
            target[last] = value
    return document


def test_true_certificates_say_what_they_establish():
    assert check(MAXIMUM) == [
        "The point is feasible, and its value is 6.",
        "It is the maximum: the duals give the same bound.",
    ]
    assert check(MINIMUM)[1] == "It is the minimum: the duals give the same bound."
    assert check(INFEASIBLE) == ["The program is infeasible: its rows and bounds add up to 0 ≤ -1."]
    assert check(UNBOUNDED)[1] == "The program is unbounded: each step along the ray is feasible and gains 1."
    crossed = forged(INFEASIBLE, {"program.variables.0.upper": -HAIR, "witness.most": 0, "witness.least": 0})
    assert check(crossed) == ["The program is infeasible: the lower bound of 'x' is above its upper bound."]


@pytest.mark.parametrize(
    ("document", "changes", "reason"),
    [
        (MAXIMUM, {"value": 6 + HAIR}, r"value: claimed ≈6.0+, derived 6 \(off by ≈1.0+e-70\)"),
        (MAXIMUM, {"program.constant": 0}, "value: claimed 6, derived 5"),
        (MAXIMUM, {"values.t": -HAIR}, "values: variable 't' is .* below 0"),
        (MAXIMUM, {"values.t": 1, "program.variables.2.upper": 1 - HAIR}, "values: variable 't' is 1, .* over"),
        (MAXIMUM, {"values.t": 1, "program.rows.3.limit": 1 - HAIR}, "values: row 'loose' is 1, .* over"),
        (MAXIMUM, {"program.rows.3.limit": HAIR, "program.rows.3.relation": ">="}, "row 'loose' is 0, .* below"),
        (MAXIMUM, {"values.f": -2 + HAIR}, "values: row 'equal' .* over -2"),
        (MAXIMUM, {"values.f": -2 - HAIR}, "values: row 'equal' .* below -2"),
        (MAXIMUM, {"values.x": 1, "value": 4}, "the duals' bound on the value: claimed 4, derived 6"),
        (MINIMUM, {"values.x": 1, "value": -2}, "the duals' bound on the value: claimed -2, derived -4"),
        (MAXIMUM, {"duals.loose": HAIR}, "the duals' bound on the value: claimed 6, derived ≈6"),
        (MAXIMUM, {"duals.loose": -HAIR}, "duals: row 'loose' gets the weight .* no lower limit"),
        (MINIMUM, {"duals.loose": HAIR}, "duals: row 'loose' gets the weight .* no lower limit"),
        (MAXIMUM, {"duals.least": 1}, "duals: row 'least' gets the weight 1, but has no upper limit"),
        (MAXIMUM, {"duals.most": 2 - HAIR}, "duals: variable 'x' gets the weight .* no upper limit"),
        (MAXIMUM, {"duals.equal": HAIR}, "duals: variable 'f' gets the weight .* no lower limit"),
        (MAXIMUM, {"program.sense": "min"}, "duals: row 'most' gets the weight 2, but has no lower limit"),
        (MAXIMUM, {"duals.loose": GONE}, "duals: the entry for 'loose' is missing"),
        (MAXIMUM, {"values.t": GONE}, "values: the entry for 't' is missing"),
        (MAXIMUM, {"duals": GONE}, "the field 'duals' is missing"),
        (MAXIMUM, {"ray": {}}, "the field 'ray' does not belong here"),
        (MAXIMUM, {"values.other": 0}, "values: 'other' is unknown"),
        (MAXIMUM, {"program.rows.0.terms.other": 1}, "row 'most': terms: 'other' is unknown"),
        (MAXIMUM, {"program.variables.1.id": "x"}, "variables: the id 'x' is repeated"),
        (MAXIMUM, {"program.rows.1.id": "most"}, "rows: the id 'most' is repeated"),
        (MAXIMUM, {"program.variables.0.integer": True}, "the field 'integer' does not belong here"),
        (MAXIMUM, {"program.rows.0.relation": "<"}, "relation: .*'<'"),
        (MAXIMUM, {"program.sense": "most"}, "sense: .*'most'"),
        (MAXIMUM, {"status": "feasible"}, "status: .*'feasible'"),
        (MAXIMUM, {"values.t": False}, "values of 't': expected a number"),
        (INFEASIBLE, {"program.rows.1.limit": 2}, "witness: claimed a contradiction, derived 0 ≤ 0"),
        (INFEASIBLE, {"witness.most": 0, "witness.least": 0}, "witness: claimed a contradiction, derived 0 ≤ 0"),
        (INFEASIBLE, {"program.rows.0.relation": ">="}, "witness: row 'most' gets the weight 1, but has no upper"),
        (INFEASIBLE, {"witness.most": 1 - HAIR}, "witness: variable 'x' .* no upper limit"),
        (INFEASIBLE, {"program.variables.0.upper": 0, "witness.least": 0}, "claimed a contradiction, derived 0 ≤ 1"),
        (UNBOUNDED, {"values.y": 1 - HAIR}, "values: variable 'y' .* below 1"),
        (UNBOUNDED, {"ray.t": HAIR}, "ray: variable 't' .* over 0"),
        (UNBOUNDED, {"ray.t": -HAIR}, "ray: variable 't' .* below 0"),
        (UNBOUNDED, {"ray.y": 1 - HAIR}, "ray: row 'near' .* over 0"),
        (UNBOUNDED, {"ray.x": 0}, "ray: claimed to improve the objective, derived a gain of 0"),
        (UNBOUNDED, {"program.sense": "max"}, "ray: claimed to improve the objective, derived a gain of -1"),
    ],
)
def test_forgeries_are_rejected_for_their_reason(document, changes, reason):
    with pytest.raises(Rejected, match=reason):
        check(forged(document, changes))


def test_a_forgery_is_rejected_under_python_O():
    text = json.dumps(forged(MAXIMUM, {"values.x": 1, "value": 4}))
    done = subprocess.run([sys.executable, "-O", "-m", "proofs_check", "-"], input=text, capture_output=True, text=True)
    assert done.returncode == 1
    assert "claimed 4, derived 6" in done.stderr
