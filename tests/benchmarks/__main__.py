"""`python -m tests.benchmarks [INSTANCE ...]`: kstage beside its peers, as Markdown. Use an idle machine."""

import argparse
import platform
import shutil
import sys
from importlib.metadata import version
from pathlib import Path

import exact
from tests.benchmarks import families, measure

PARTS = "floats", "esolver", "growth", "commands", "study"
COMMANDS = "verify 3", "verify 10", "verify 1000", "verify", "table 1..100"


def table(title, header, cases, row):
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for name, case in cases.items():
        print(f"measuring {name}", file=sys.stderr, flush=True)
        print(f"| {' | '.join([name, *row(case())])} |", flush=True)


def main():
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="INSTANCE", help="instances to add to the seeded ones")
    parser.add_argument("--only", choices=PARTS, action="append", help="run this part alone; may be repeated")
    parser.add_argument("--repeat", type=int, default=3, help="take the least of this many tries, on both sides")
    parser.add_argument("--size", type=int, default=8000, help="auction users; the other sizes follow in proportion")
    options = parser.parse_args()
    parts, repeat, size = options.only or PARTS, options.repeat, options.size

    packages = ", ".join(f"{name} {version(name)}" for name in ("cvxpy", "clarabel", "highspy", "numpy", "scipy"))
    print(f"Python {platform.python_version()} on {platform.machine()}; {packages}. Times are in seconds.")
    # Each instance is made when its turn comes, so that no side pays for the others' memory.
    cases = {
        f"auction, {size:,} users": lambda: families.auction(size),
        f"graph, {size * 5 // 8:,} a side": lambda: families.graph(size * 5 // 8),
        **{path.name: lambda path=path: exact.load(path) for path in options.files},
    }
    # The first run imports each side's solvers.
    measure.against_floats(exact.example("auction"), 1)
    if "floats" in parts:
        header = [
            "instance",
            "kstage",
            "checking alone",
            "peer",
            "ratio",
            "our gap",
            "peer's gap",
            "peer's value off by",
        ]
        small = {"auction, 100 users": lambda: exact.example("auction")}
        table("Whole run and offline optimum", header, small | cases, lambda i: measure.against_floats(i, repeat))
    if "esolver" in parts and not shutil.which("esolver"):
        print("\nQSopt_ex is left out: esolver is not on the PATH (Debian: qsopt-ex).")
    elif "esolver" in parts:
        header = ["instance", "kstage", "esolver", "ratio", "ratio if we read the file too"]
        table("Exact offline optimum", header, cases, lambda instance: measure.against_esolver(instance, repeat))
    if "growth" in parts:
        sizes = size // 4, size * 5 // 2
        header = ["family", *(f"time at {n:,}" for n in sizes), "growth", *(f"MiB at {n:,}" for n in sizes), "growth"]
        names = {name: lambda name=name: name for name in families.FAMILIES}
        table("Growth with the number of arrivals", header, names, lambda name: measure.growth(name, sizes, repeat))
    lines = [*(COMMANDS if "commands" in parts else ()), *(["experiment"] if "study" in parts else ())]
    if lines:
        table(
            "Whole commands", ["command", "time"], {f"`kstage {line}`": line.split for line in lines}, measure.command
        )


if __name__ == "__main__":
    main()
