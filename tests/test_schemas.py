"""The published JSON Schemas against what kstage really writes and reads."""

import json
import re
import sys
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from jsonschema import Draft202012Validator, ValidationError

import exact
from exact.model.examples import NAMES
from exact.policies.registry import REGISTRY
from tests.certificates.makers import MAKERS, certificate
from tests.damage import damaged_document

ROOT = Path(__file__).parents[1]
SCHEMAS = {path.stem: json.loads(path.read_text("utf-8")) for path in sorted((ROOT / "docs/schemas").glob("*.json"))}
SHOPS = ROOT / "docs/examples/shops.csv"


@cache
def validator(name):
    return Draft202012Validator(SCHEMAS[name])


def validate(document):
    """The document fits the schema of its format, and would not with a required field missing or mistyped."""
    name = re.fullmatch(r"kstage\.([a-z-]+)/1", document["format"])[1]
    validator(name).validate(document)
    for field in SCHEMAS[name].get("$defs", {}).get(name, SCHEMAS[name])["required"]:
        assert not validator(name).is_valid({key: value for key, value in document.items() if key != field})
        assert not validator(name).is_valid(document | {field: [[[-0.5]]]})


@pytest.mark.parametrize("name", SCHEMAS)
def test_each_schema_is_well_formed_and_listed(name):
    Draft202012Validator.check_schema(SCHEMAS[name])
    assert f"(schemas/{name}.json)" in (ROOT / "docs/formats.md").read_text("utf-8")


def test_a_definition_is_the_same_in_every_schema():
    first = {}
    for schema in SCHEMAS.values():
        for name, definition in schema.get("$defs", {}).items():
            assert first.setdefault(name, definition) == definition


@pytest.mark.parametrize("name", NAMES)
def test_examples(kstage, name):
    validate(json.loads(kstage("example", name, "--size", 10).out))


def test_the_instances_in_the_manual():
    blocks = re.findall(r"```json\n(.*?)```", (ROOT / "docs/formats.md").read_text("utf-8"), re.DOTALL)
    assert [exact.Instance.from_dict(json.loads(block)).model for block in blocks] == ["matching", "configuration"]
    for block in blocks:
        validate(json.loads(block))


@pytest.mark.parametrize("kind", MAKERS)
def test_certificates_and_the_checkers_verdict(kstage, kind):
    validate(certificate(kind))
    validate(json.loads(kstage("check", "-", "--json", stdin=json.dumps(certificate(kind))).out))


@pytest.mark.parametrize("policy", REGISTRY)
def test_runs_of_every_policy(kstage, policy):
    run = json.loads(kstage("solve", "-", "--policy", policy, "--json", stdin=kstage("example", "weighted").out).out)
    validate(run)
    validator("allocation").validate(run["allocation"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [
        ("table", "1..4"),
        ("table", "1..2", "--regularizer", "x", "--regularizer", "paper"),
        ("verify", 2, "--ratio", "0.8"),
        ("errata", "--claim", "saturation"),
        ("regularizers", 3),
        ("regularizers", 3, "--expand"),
        ("compare", SHOPS),
    ],
    ids=lambda arguments: arguments[0],
)
def test_commands(kstage, arguments):
    validate(json.loads(kstage(*arguments, "--json").out))


@pytest.mark.parametrize(
    ("allocation", "verdict"),
    [
        (
            {"ann": {"north": 0.75, "south": 0.25}, "bob": {"east": 1}, "cat": {"north": 0.25}, "dan": {"east": 1}},
            "pass",
        ),
        ({"ann": {"south": 1}}, "fail"),
        ({"ann": {"north": 2, "south": "-1/2", "west": 1}, "nobody": {"north": 1}}, "fail"),
    ],
)
def test_judgements(kstage, allocation, verdict):
    validator("allocation").validate(allocation)
    judgement = json.loads(kstage("judge", SHOPS, "-", "--json", stdin=json.dumps(allocation)).out)
    assert judgement["verdict"] == verdict
    validate(judgement)


@pytest.mark.parametrize(
    ("answer", "verdict"), [('{"u": {"a": 1}}', "pass"), ('{"u": {"a": -1}}', "fail"), ("no JSON", "fail")]
)
def test_conformance(kstage, saved, tmp_path, answer, verdict):
    program = [sys.executable, "-c", f"input(); input(); print({answer!r})"]
    options = ["--instance", saved("u a\n"), "--save", tmp_path / "failure.json", "--json"]
    document = json.loads(kstage("conform", *options, "--", *program).out)
    assert document["verdict"] == verdict
    validate(document)


@pytest.mark.slow
def test_vectors(kstage, tmp_path):
    index = json.loads(kstage("vectors", tmp_path, "--json").out)
    validate(index)
    vectors = [json.loads((tmp_path / name).read_text()) for name in index["files"]]
    validate(vectors[0])
    for vector in vectors[::8]:
        validator("vector").validate(vector)


def test_an_experiment_and_its_checkpoint(kstage, tmp_path):
    sizes = ["--runs", 2, "--users", 6, "--advertisers", 3, "--stages", 2, "--digits", 5, "--jobs", 1]
    validate(json.loads(kstage("experiment", *sizes, "--checkpoint", tmp_path / "saved", "--json").out))
    lines = (tmp_path / "saved").read_text().splitlines()
    assert len(lines) == 5
    for line in lines:
        validator("checkpoint").validate(json.loads(line))


def test_every_format_in_the_source_has_a_schema():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "exact").rglob("*.py"))
    assert set(re.findall(r'"kstage\.([a-z-]+)/1"', source)) == set(SCHEMAS) - {"allocation"}


@pytest.mark.slow
@settings(max_examples=200)
@given(st.sampled_from(["matching run", "configuration run"]), st.data())
def test_the_instance_schema_and_the_reader_agree(kind, data):
    document = data.draw(damaged_document(certificate(kind)["instance"]))
    try:
        exact.Instance.from_dict(document)
        refusal = ""
    except exact.InputError as error:
        refusal = str(error)
    if not re.search("is repeated|unknown offline id|past the limit|type float|'(nan|inf)'", refusal):
        assert validator("instance").is_valid(document) == (not refusal)


@pytest.mark.parametrize(
    ("kind", "change", "reason"),
    [
        ("matching run", {"value": 3}, "3 is not of type 'string'"),
        ("matching run", {"ratio": "1/0"}, "'1/0' does not match"),
        ("matching run", {"proved": True}, "'proved' was unexpected"),
        ("baseline run", {"guarantee": "3/4"}, "'guarantee' should not be valid"),
        ("baseline run", {"policy": "regularized"}, "is a required property"),
        ("table", {"rows": []}, "non-empty|too short"),
        ("infeasible lp", {"status": "unbounded"}, "is a required property"),
        ("optimal lp", {"ray": {}}, "has too many properties"),
    ],
)
def test_what_a_schema_refuses(kind, change, reason):
    with pytest.raises(ValidationError, match=reason):
        validator(kind.split()[-1]).validate(certificate(kind) | change)
