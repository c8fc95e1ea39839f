import json
import os
import sys
from fractions import Fraction as F

import pytest

from tests.oracle.test_examples import EXAMPLES
from tests.test_schemas import validate

posix = pytest.mark.skipif(os.name != "posix", reason="running a program needs process groups")


def test_a_policy_for_people(kstage):
    outcome = kstage("adversary", 3, "--policy", "batched-greedy")
    assert outcome.code == 0 and "ratio    5/9" in outcome.out and "Held to Γ(3)." in outcome.out


@pytest.mark.slow
@posix
@pytest.mark.parametrize("player", [["--regularizer", "x"], ["--", sys.executable, EXAMPLES / "float_allocator.py"]])
def test_the_certificate_is_accepted(kstage, player):
    outcome = kstage("adversary", 3, "--json", *player)
    validate(document := json.loads(outcome.out))
    assert F(19, 27) - F(1, 1000) < F(document["ratio"]) <= F(19, 27)
    assert kstage("check", "-", stdin=outcome.out).code == 0


def test_rounded_sizes_are_owned_up_to(kstage):
    assert "Held to Γ(7) + ≈" in kstage("adversary", 7, "--size", 100).out
    assert "to less than Γ(7) + 1e-" in kstage("adversary", 7, "--size", 100, "--json").err


@pytest.mark.slow
@posix
@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("echo oops >&2; exit 3", "exited with code 3 without answering\nIts standard error ended with:\n  oops"),
        ("echo hello", "in stage 1 the algorithm answered 'hello', which is not an allocation"),
        ("""echo '{"u1": {"v1": 1}}'; read c; echo '{"u2": {"v1": 1}}'""", "vertex 'v1' exceeds its capacity by 1"),
        ("echo {}; read c; echo {}; read d; echo bye", "after the last stage the algorithm printed 'bye'"),
        ("read c; echo {}", "gave no answer within 1 s"),
    ],
)
def test_a_program_that_misbehaves_gets_no_certificate(kstage, script, reason):
    outcome = kstage("adversary", 2, "--json", "--timeout", 1, "--", "sh", "-c", f"read a; read b; {script}")
    assert (outcome.code, outcome.out) == (1, "") and reason in outcome.err


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ([0], "from 1 to 100"),
        ([3, "--policy", "balance", "--", "true"], "either your program or one of our policies"),
        ([3, "--policy", "balance", "--regularizer", "x"], "the policy balance has none"),
        ([3, "--timeout", 0, "--", "true"], "timeout: expected seconds"),
    ],
)
def test_bad_usage(kstage, arguments, reason):
    outcome = kstage("adversary", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and reason in outcome.err
