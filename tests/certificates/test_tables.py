import json
import subprocess
import sys
from fractions import Fraction

import pytest

import exact
from proofs_check import Rejected, check
from proofs_check.shared.refusals import Unreadable

TINY = Fraction(1, 10**70)


def forged(**changes):
    document = exact.table([2, 3]).to_dict()
    document["rows"][1].update(changes)
    return document


def test_an_honest_table_is_accepted():
    assert "In all 30 rows (K = 1 to 30)" in check(exact.table(range(1, 31)).to_dict())[0]


def test_another_optimal_dual_is_accepted():
    # For K = 1, every μ from 0 to 1 is optimal.
    document = exact.table([1]).to_dict()
    document["rows"][0]["mu"] = "1/3"
    assert check(document)[0].startswith("For K = 1,")


FORGERIES = [
    ({"gamma": str(Fraction(19, 27) + TINY)}, "K = 3: gamma: claimed ≈0.7037"),
    ({"lower": str(Fraction(19, 27) - TINY)}, "K = 3: lower: claimed"),
    ({"upper": str(Fraction(19, 27) + TINY)}, "K = 3: upper: claimed"),
    ({"decimal": "0.703703703703"}, "K = 3: decimal: claimed"),
    ({"decimal": "19/27"}, "K = 3: decimal: claimed"),
    ({"gain": "0.071583144876"}, "K = 3: gain: claimed"),
    ({"maximisers": ["1/2", "1/2", "1/3"]}, "the maximiser of step 1: claimed 1/2, derived 1"),
    ({"maximisers": ["1", "1/2", str(Fraction(1, 3) + TINY)]}, "the maximiser of step 3: claimed ≈0.33.*derived 1/3"),
    ({"maximisers": ["1", "2", "1/3"]}, "the maximiser of step 2: claimed 2, derived 1/2"),
    ({"maximisers": ["1", "1/2"]}, "maximisers: expected 3 numbers, found 2"),
    ({"maximisers": []}, "maximisers: expected 3 numbers, found 0"),
    ({"xi": []}, "xi: expected 3 numbers, found 0"),
    ({"xi": "1/3"}, "xi: expected a list"),
    ({"xi": ["1/3", "1/3", "-1/3"]}, "xi: -1/3 is negative"),
    # Each of the next two has the optimal objective, 57, so only its constraint gives it away.
    ({"xi": ["19/27", "0", "0"]}, "ξ_1 matches more than batch 1 has"),
    ({"xi": ["1/3", "0", "5/6"]}, "the ξ_k add up to 1/6 more than 1"),
    ({"xi": ["1/3", "1/3", str(Fraction(1, 3) - TINY)]}, "the LP's objective at ξ, against the dual's"),
    ({"mu": str(36 + TINY)}, "the LP's objective at ξ, against the dual's"),
    ({"mu": str(36 - TINY)}, "the LP's objective at ξ, against the dual's"),
    ({"mu": "-36"}, "mu: -36 is negative"),
    ({"K": 2}, "a value of K is repeated"),
    ({"K": 4}, "expected 4 numbers"),
    ({"K": 0}, "not a whole number of at least 1"),
    ({"note": "proved"}, "the field 'note' does not belong here"),
]


@pytest.mark.parametrize(("changes", "reason"), FORGERIES)
def test_a_forged_row_is_rejected(changes, reason):
    with pytest.raises(Rejected, match=reason):
        check(forged(**changes))


@pytest.mark.parametrize("field", ["gamma", "decimal", "gain", "lower", "upper", "maximisers", "xi", "mu"])
def test_a_missing_field_is_rejected(field):
    document = forged()
    del document["rows"][0][field]
    with pytest.raises(Rejected, match=f"the field '{field}' is missing"):
        check(document)


def test_an_empty_table_is_rejected():
    with pytest.raises(Rejected, match="an empty table establishes nothing"):
        check(forged() | {"rows": []})


def test_limits_are_refused_before_any_work():
    row = forged()["rows"][0]
    with pytest.raises(Unreadable, match="past the limit of 10,000"):
        check(forged(K=10**9))
    with pytest.raises(Unreadable, match="the sum of K² is past the limit"):
        check(forged() | {"rows": [row | {"K": K} for K in range(9990, 10_000)]})
    with pytest.raises(Unreadable, match=r"digits: .* is past the limit"):
        check(forged() | {"digits": 10**9})


def test_a_forgery_is_rejected_under_python_optimisation(tmp_path):
    path = tmp_path / "table.json"
    path.write_text(json.dumps(forged(mu="37")))
    done = subprocess.run([sys.executable, "-O", "-m", "proofs_check", path], capture_output=True, text=True)
    assert done.returncode == 1
    assert "the LP's objective" in done.stdout + done.stderr
