"""What is released is kept: `public.txt` lists it, and `stored/` has a file of each format as it was released."""

import ast
import inspect
import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
import typer

import exact
import exact.testing
import proofs_check
from exact.cli.app import app

HERE = Path(__file__).parent
STORED = HERE / "stored"
METHODS = {
    "Instance": ("from_dict", "to_dict", "rebatched", "as_configuration", "in_order", "plot"),
    "Allocator": ("__init__", "step"),
    "LinearProgram": ("__init__", "add_variable", "add_row", "to_dict", "to_pulp"),
}


def public_objects():
    modules = exact, exact.testing, proofs_check
    return {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}


def signature(function):
    plain = [
        p.replace(annotation=p.empty, default=... if callable(p.default) and p.default is not p.empty else p.default)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self"
    ]
    return str(inspect.Signature(plain))


def offered():
    for name, found in public_objects().items():
        yield name if inspect.isclass(found) else name + signature(found)
        for method in METHODS.get(found.__name__, ()):
            yield f"{name}.{method}{signature(getattr(found, method))}"
    for name, command in typer.main.get_command(app).commands.items():
        yield f"kstage {name}"
        yield from (f"kstage {name} {flag}" for p in command.params for flag in p.opts if flag.startswith("-"))


def test_the_public_names_and_flags_are_those_listed():
    assert sorted(offered()) == sorted((HERE / "public.txt").read_text(encoding="utf-8").splitlines())


def test_type_checkers_see_the_same_names():
    tree = ast.parse(Path(exact.__file__).read_text(encoding="utf-8"))
    typed = {(node.module, node.names[0].asname) for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert {(getattr(exact, name).__module__, name) for name in exact.__all__} == {pair for pair in typed if pair[1]}


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("matching.json", 8), ("configuration.json", Fraction(49, 5)), ("edges.csv", 7), ("run.json", Fraction(49, 5))],
)
def test_stored_instances_open(name, optimum):
    assert exact.offline(exact.load(STORED / name)).value == optimum


@pytest.mark.parametrize(
    "name", ["run", "run-with-gaps", "run-baseline", "run-integral", "run-schedule", "table", "lp"]
)
def test_stored_certificates_are_accepted(kstage, name):
    assert kstage("check", STORED / f"{name}.json").out.startswith("Accepted.")


@pytest.mark.parametrize("name", ["allocation.json", "allocation.csv", "run.json"])
def test_stored_allocations_pass(kstage, name):
    assert kstage("judge", STORED / "configuration.json", STORED / name, "--tolerance", "1e-40").code == 0


def test_a_stored_vector_still_holds():
    vector = json.loads((STORED / "vector.json").read_text())
    run = exact.solve(exact.Instance.from_dict(vector["instance"]))
    assert Fraction(vector["value"]["lower"]) <= run.value <= Fraction(vector["value"]["upper"])


def test_a_stored_checkpoint_is_resumed(tmp_path, monkeypatch):
    monkeypatch.setattr("exact.policies.runs._solve", lambda *_: pytest.fail("a saved run was solved again"))
    path = shutil.copy(STORED / "checkpoint.jsonl", tmp_path)
    study = exact.experiment([2], runs=1, users=4, advertisers=3, checkpoint=path)
    stored = json.loads((STORED / "experiment.json").read_text())
    assert [row["mean"] for row in study.to_dict()["rows"]] == [row["mean"] for row in stored["rows"]]


@pytest.mark.parametrize("schema", sorted(HERE.parent.glob("docs/schemas/*.json")), ids=lambda path: path.stem)
def test_each_format_has_a_stored_file_that_its_schema_admits(schema):
    import jsonschema

    names = {"instance": "configuration.json", "checkpoint": "checkpoint.jsonl"}
    text = (STORED / names.get(schema.stem, schema.name)).read_text(encoding="utf-8")
    for line in text.splitlines():
        jsonschema.validate(json.loads(line), json.loads(schema.read_text(encoding="utf-8")))
