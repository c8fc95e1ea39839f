"""Imports run one way, and the checker stands alone."""

import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = [
    {"errors", "reference"},
    {"model"},
    {"lp"},
    {"solvers", "readers", "writers"},
    {"regularizers"},
    {"stages"},
    {"policies"},
    {"oracle", "experiments"},
    {"bounds"},
    {"claims"},
    {"testing"},
    {"cli"},
    {"__init__", "__main__"},
]
CHECKER = [
    *ROOT.glob("proofs_check/*.py"),
    *(path for folder in ("certificates", "shared", "support") for path in ROOT.glob(f"proofs_check/{folder}/*.py")),
]
SOLVERS = {"numpy", "scipy", "flint", "sympy", "mpmath", "highspy", "pulp", "matplotlib", "hypothesis"}


def nodes(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports(path):
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: a relative import would escape these rules"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.slow
def test_imports_run_one_way():
    height = {name: n for n, layer in enumerate(LAYERS) for name in layer}
    for path in ROOT.glob("exact/**/*.py"):
        home = Path(path.relative_to(ROOT).parts[1]).stem
        for name in imports(path):
            # Like every result, an instance draws itself. The figures know only its parts, so there is no circle.
            draws_itself = path == ROOT / "exact/model/instance.py" and name[1:3] == ["writers", "plots"]
            if name[0] == "exact" and name[1] != home and not draws_itself:
                assert height[name[1]] < height[home], f"{path} imports {'.'.join(name)}"


def import_graph(root):
    """Each module with those that it imports, inside functions and for type checkers too."""
    paths = [*root.glob("exact/**/*.py"), *root.glob("proofs_check/**/*.py")]
    modules = {".".join(p.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): p for p in paths}
    return {
        module: {".".join(name if ".".join(name) in modules else name[:-1]) for name in imports(path)} & modules.keys()
        for module, path in modules.items()
    }


@pytest.mark.slow
def test_no_file_imports_another_in_a_circle():
    assert "exact.model.instance" in TopologicalSorter(import_graph(ROOT)).static_order()


def test_a_circle_through_a_function_is_found(tmp_path):
    (tmp_path / "exact").mkdir()
    (tmp_path / "exact/a.py").write_text("from exact import b")
    (tmp_path / "exact/b.py").write_text("def f():\n    from exact.a import b")
    with pytest.raises(CycleError):
        TopologicalSorter(import_graph(tmp_path)).prepare()


@pytest.mark.slow
def test_each_solver_has_one_way_in():
    for folder in ("exact.solvers.convex", "exact.solvers.flows", "exact.solvers.linear"):
        outside = [path for path in ROOT.glob("exact/**/*.py") if path.parent != ROOT / folder.replace(".", "/")]
        used = {".".join(name) for path in outside for name in imports(path) if ".".join(name[:3]) == folder}
        assert len(used) == 1, used


@pytest.mark.slow
def test_the_lp_solver_knows_nothing_of_arrivals():
    used = {name for module, names in import_graph(ROOT).items() if module.startswith("exact.lp.") for name in names}
    assert not used & {f"exact.model.{name}" for name in ("parts", "instance", "state", "allocation", "examples")}


# What `exact` may take from `proofs_check`. A mistake in `shared` is made by the solvers and the checker alike,
# so it is kept small. `support` decides nothing. The rest are the ways in which `exact` asks for a verdict.
ALLOWED = {
    "proofs_check": {"check", "Rejected"},
    "proofs_check.certificates.market": {"read_market"},
    "proofs_check.certificates.reading": {"mapping", "number", "record"},
    "proofs_check.certificates.replay": {"Replay"},
    "proofs_check.certificates.runs": {"check_offline", "check_stage"},
    "proofs_check.certificates.sameness": {"require_about"},
    "proofs_check.shortfall": {"own_gap", "shortfall_bounds"},
    # A table's rows are searched for with the checker's own arithmetic, so only --verified is a second opinion on it.
    "proofs_check.certificates.schedule_tables": {"MAX_K", "WITNESS_DIGITS", "entries"},
    "proofs_check.certificates.tables": {"MAX_SQUARES", "Power"},
    "proofs_check.certificates.trajectories": {
        "GRID_UNIT",
        "GridDiscount",
        "cheapest_origins",
        "discount_on_grid",
        "guaranteed",
    },
}
ALLOWED_FOLDERS = {"shared", "support", "claims", "coq", "verified"}


@pytest.mark.slow
def test_exact_takes_only_what_is_listed_from_the_checker():
    for path in ROOT.glob("exact/**/*.py"):
        for *module, name in imports(path):
            if module[:1] == ["proofs_check"] and not ALLOWED_FOLDERS & {*module[1:2]}:
                assert name in ALLOWED.get(".".join(module), ()), f"{path} imports {name} from {'.'.join(module)}"


def test_what_both_sides_share_is_listed():
    shared = {path.stem for path in ROOT.glob("proofs_check/shared/*.py")} - {"__init__"}
    assert shared == {"curve_text", "curves", "formulas", "json_text", "numbers", "refusals", "schedules"}


def test_proofs_check_never_imports_exact():
    assert [
        path for path in ROOT.glob("proofs_check/**/*.py") if any(name[0] == "exact" for name in imports(path))
    ] == []


@pytest.mark.parametrize("path", CHECKER, ids=lambda path: path.name)
def test_the_checker_uses_the_standard_library_and_no_float_or_assert(path):
    for name in imports(path):
        ours = name[0] == "proofs_check" and name[1] in ("certificates", "shared", "support", "check", "Rejected")
        assert ours or name[0] in sys.stdlib_module_names
    for node in nodes(path):
        assert not isinstance(node, ast.Assert)
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float))
        assert not (isinstance(node, ast.Call) and getattr(node.func, "id", "") == "float")


@pytest.mark.slow
def test_only_the_command_line_prints():
    for path in ROOT.glob("exact/**/*.py"):
        if path.parent.name != "cli" and path.name != "reference.py":  # That file is a program of its own.
            assert not any(isinstance(node, ast.Name) and node.id == "print" for node in nodes(path)), path


@pytest.mark.parametrize("arguments", [["-c", "import exact"], ["-m", "exact", "--help"]])
def test_starting_up_loads_no_solver(arguments):
    done = subprocess.run([sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "exact" in loaded and not loaded & SOLVERS
