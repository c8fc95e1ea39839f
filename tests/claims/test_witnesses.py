"""An erratum's witness is refused where it shows nothing."""

from fractions import Fraction

import pytest

import exact
from exact.claims.evidence import Subject
from proofs_check import Rejected
from proofs_check.claims import errata

EXAMPLE = exact.example("unweighted").to_dict()
PRINTED = {"u1": {"v1": "1/2", "v3": "1/2"}, "u2": {"v2": "1/2", "v4": "1/2"}}
ALONE = exact.Instance.from_dict(
    EXAMPLE | {"offline": [{"id": "v"}], "stages": [[{"id": "u", "neighbors": ["v"]}], []]}
)


@pytest.mark.parametrize(
    ("decide", "reason"),
    [
        (lambda: errata.saturation(EXAMPLE, {"u1": {"v1": "1"}}), "not optimal"),
        (lambda: errata.saturation(EXAMPLE, PRINTED), "every arrival has an edge in use"),
        (
            lambda: errata.two_optima(EXAMPLE, PRINTED, PRINTED | {"u2": {"v2": "0.5", "v3": "0", "v4": "0.5"}}),
            "the same",
        ),
        (lambda: errata.two_optima(EXAMPLE, PRINTED, {"u1": {"v1": "1"}, "u2": {"v2": "1"}}), "not optimal"),
        (lambda: errata.last_beta(Subject("", ALONE).stages), "no β is negative"),
        (lambda: errata.last_beta(Subject("", exact.example("hard")).stages), "capacities of 1"),
        (lambda: errata.symmetry([Fraction(1, 2)] * 8), "the conditional means are equal"),
        (lambda: errata.symmetry([Fraction(j < 5) for j in range(8)]), "no allocation"),
        (lambda: errata.five_percent({"s": ("0.849", "0.860", "0.903")}), "no scenario gains less"),
        (lambda: errata.five_percent({"s": ("0.940", "0.947", "0.982")}), "over Online-GR may be 5% or less"),
    ],
)
def test_a_false_witness_is_refused(decide, reason):
    with pytest.raises(Rejected, match=reason):
        decide()


def test_the_corollarys_misprint_needs_a_second_price():
    stage = Subject("the witness", exact.example("hard", K=3).as_configuration()).stages[1]
    with pytest.raises(Rejected, match="nowhere above H"):
        errata.corollary_index(stage, [Fraction(1)])
