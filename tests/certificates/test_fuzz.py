"""Whatever the checker is given, it accepts it or raises Rejected."""

import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
import proofs_check
from proofs_check.__main__ import main
from proofs_check.certificates.market import read_market
from tests.certificates.makers import MAKERS, certificate
from tests.damage import VALUES, damaged_document, damaged_text


@pytest.mark.slow
@pytest.mark.parametrize("kind", MAKERS)
@settings(max_examples=150)
@given(data=st.data())
def test_damaged_certificates(kind, data):
    document = data.draw(damaged_document(certificate(kind)))
    try:
        lines = proofs_check.check(document)
    except proofs_check.Rejected as reason:
        lines = [str(reason)]
    assert lines
    assert all(isinstance(line, str) and line for line in lines)


@settings(max_examples=150)
@given(data=st.data())
def test_an_accepted_run_has_the_true_optimum(data):
    run = certificate("matching run")
    document = run | {"instance": data.draw(damaged_document(run["instance"]))}
    try:
        proofs_check.check(document)
        instance = exact.Instance.from_dict(document["instance"])
    except (proofs_check.Rejected, exact.InputError):
        return
    assert str(exact.offline(instance).value) == document["offline"]["value"]


@settings(max_examples=300)
@given(data=st.data(), kind=st.sampled_from(["matching run", "configuration run"]))
def test_the_checker_and_solve_agree_on_what_an_instance_is(data, kind):
    document = data.draw(damaged_document(certificate(kind)["instance"]))
    try:
        ours = exact.Instance.from_dict(document).to_dict()
    except exact.InputError:
        with pytest.raises(proofs_check.Rejected):
            read_market(document)
    else:
        theirs, written = read_market(document), read_market(ours)
        assert (theirs.names, theirs.capacities) == (written.names, written.capacities)


@given(VALUES)
def test_what_is_no_certificate_is_rejected(document):
    with pytest.raises(proofs_check.Rejected):
        proofs_check.check(document)


@pytest.mark.slow
@settings(max_examples=300)
@given(data=st.data())
def test_the_checkers_command(saved, monkeypatch, capsys, data):
    texts = [json.dumps(certificate(kind)) for kind in MAKERS]
    monkeypatch.setattr(sys, "argv", ["proofs_check", str(saved(data.draw(damaged_text(texts) | st.binary())))])
    code = main()
    out, err = capsys.readouterr()
    assert (out + err).startswith({0: "Accepted.", 1: "rejected: ", 2: "error: "}[code])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"weight": "3"', '"weight": 1e999999999', "past the limit of 10,000"),
        ('"weight": "3"', f'"weight": {"9" * 5_000_000}', "past the limit of 200,000"),
        ('"digits": 50', '"digits": 1000000000000', "past the limit of 2,000"),
        ('"stages": [', '"stages": [' + "[]," * 10_000, "past the limit of 10,000"),
        ('"stages": [', '"stages": ' + "[" * 1_000_000, "nested too deeply"),
        ("kstage.run/1", "kstage.run/2", "needs a newer kstage"),
    ],
    ids=["exponent", "length", "digits", "stages", "nesting", "version"],
)
def test_past_a_limit_nothing_is_computed(old, new, message):
    text = json.dumps(certificate("matching run")).replace(old, new, 1)
    command = [sys.executable, "-m", "proofs_check", "-"]
    done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=120)
    assert done.returncode == 2
    assert message in done.stderr
