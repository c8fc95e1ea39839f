"""`python -m tests.benchmarks [INSTANCE ...]`: the tables of docs/performance.md, as Markdown. Use an idle machine."""

import argparse
import platform
import shutil
import sys
from importlib.metadata import version
from pathlib import Path

import exact
from tests.benchmarks import families, measure

PARTS = "floats", "esolver", "growth", "large", "single", "policies", "verified", "commands", "study"
COMMANDS = "verify 3", "verify 10", "verify 1000", "verify", "table 1..100"
POLICIES = "regularized", "balance", "whole-greedy", "whole-balance", "msvv", "ranking"
TABLES = "table 1..100", "table 1..10 --regularizer exp(x-1)"


def table(title, header, cases, row):
    print(f"\n## {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for name, case in cases.items():
        print(f"measuring {name}", file=sys.stderr, flush=True)
        print(f"| {' | '.join([name, *row(case())])} |", flush=True)


def growth(names, sizes, tries):
    small, large = (f"{size:,}" for size in sizes)
    header = ["Family", f"Time at {small}", f"At {large}", "Growth", f"MiB at {small}", f"At {large}", "Growth"]
    cases = {name: lambda name=name: name for name in names}
    table(f"From {small} to {large} arrivals", header, cases, lambda name: measure.growth(name, sizes, tries))


def main():
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="INSTANCE", help="instances to add to the seeded ones")
    parser.add_argument("--queries", type=Path, metavar="INSTANCE", help="AdWords queries, unmerged, for the policies")
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone; may be repeated")
    parser.add_argument("--match", default="", metavar="TEXT", help="run only the instances with this in their name")
    parser.add_argument("--repeat", type=int, default=3, help="most tries on each side; slow rows get fewer")
    parser.add_argument("--size", type=int, default=8000, help="auction users; the other sizes follow in proportion")
    options = parser.parse_args()
    parts, repeat, size = options.only or PARTS, options.repeat, options.size

    def matching(cases):
        return {name: case for name, case in cases.items() if options.match in name}

    packages = ", ".join(f"{name} {version(name)}" for name in ("cvxpy", "clarabel", "highspy", "numpy", "scipy"))
    print(f"Python {platform.python_version()} on {platform.machine()}; {packages}. Times are in seconds.")
    # Each instance is made when its turn comes, so that no side pays for the others' memory.
    cases = {
        f"auction, {size:,} users": lambda: families.auction(size),
        f"graph, {size * 5 // 8:,} a side": lambda: families.graph(size * 5 // 8),
        **{path.stem: lambda path=path: exact.load(path) for path in options.files},
    }
    # The first run imports each side's solvers.
    measure.against_floats(exact.example("auction"), 1)
    if "floats" in parts:
        header = ["Instance", "kstage", "Checking alone", "Peer", "Ratio", "Our gap", "Peer's gap"]
        more = {f"bundles, {size // 4:,} arrivals": lambda: families.bundles(size // 4)}
        table(
            "A whole run, beside floats",
            [*header, "Peer's value off by"],
            matching({"auction, 100 users": lambda: exact.example("auction")} | cases | more),
            lambda instance: measure.against_floats(instance, repeat),
        )
    if "esolver" in parts and not shutil.which("esolver"):
        print("\nQSopt_ex is left out: esolver is not on the PATH (Debian: qsopt-ex).")
    elif "esolver" in parts:
        table(
            "The offline optimum, beside an exact solver",
            ["Instance", "kstage", "`esolver`", "Ratio", "Ratio with reading"],
            matching(cases),
            lambda instance: measure.against_esolver(instance, repeat),
        )
    if "growth" in parts:
        growth(matching(families.FAMILIES), (size // 4, size * 5 // 2), (repeat, 1))
    if "large" in parts:
        growth(matching(dict.fromkeys(["graph", "auction"])), (size * 5 // 2, size * 25), (min(repeat, 2), 1))
    if "single" in parts:
        few, many, greedy = size // 4, size * 5 // 2, "batched-greedy"
        runs = {
            f"auction, {many:,} users": lambda: (families.auction(many), "regularized"),
            f"{few:,} tied arrivals": lambda: (families.tied(few).rebatched(4), "regularized"),
            "the same, with prices 1e±400": lambda: (families.tied(few, far_pair=True).rebatched(4), "regularized"),
            f"auction, {size:,} users": lambda: (families.auction(size), greedy),
            f"{few // 2:,} tied arrivals, in one set": lambda: (families.tied(few // 2), greedy),
            f"{few:,} tied arrivals, in one set": lambda: (families.tied(few), greedy),
        }
        header = ["Instance", "Policy", "Reading", "The run"]
        table("Reading, ties and wide scales", header, matching(runs), measure.policy)
    if "policies" in parts:
        queries = exact.load(options.queries) if options.queries else families.queries(3 * size)
        paper, _ = measure.least(lambda: exact.solve(queries), repeat)
        table(
            f"Policies on {sum(map(len, queries.stages)):,} AdWords queries, unmerged",
            ["Policy", "Making a run", "Over `regularized`", "Judging it"],
            {f"`{name}`": lambda name=name: name for name in POLICIES},
            lambda name: measure.making_and_judging(queries, name, paper, repeat),
        )
    if "verified" in parts:
        table(
            "The verified checker, once built",
            ["Certificate of", "`check`", "`check --verified`", "Ratio"],
            {f"`{line}`": line.split for line in TABLES},
            lambda arguments: measure.both_checkers(arguments, repeat),
        )
    lines = [*(COMMANDS if "commands" in parts else ()), *(["experiment"] if "study" in parts else ())]
    if lines:
        table("Whole commands", ["Command", "Time"], {f"`kstage {x}`": x.split for x in lines}, measure.command)


if __name__ == "__main__":
    main()
