"""The measurements. Each gives the cells of one row."""

import gc
import json
import re
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import cache
from multiprocessing import get_context
from pathlib import Path

import exact
import proofs_check
from exact.bounds.offline_lp import offline_lp
from exact.writers.lp_text import lp_text
from tests.benchmarks.families import FAMILIES
from tests.benchmarks.peer import run_peer

CACHED = type(cache(len))
PATIENCE = 20
"""Seconds after which a row gets no further try, on either side."""


def timed(work):
    """Seconds and result, with nothing remembered from an earlier try."""
    for name, module in list(sys.modules.items()):
        for value in list(vars(module).values()) if name.split(".")[0] in ("exact", "proofs_check") else ():
            if isinstance(value, CACHED):
                value.cache_clear()
    gc.collect()
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def least(work, repeat):
    return min((timed(work) for _ in range(repeat)), key=lambda found: found[0])


def against_floats(instance, repeat):
    ours, theirs, start = [], [], time.perf_counter()
    while len(ours) < repeat and time.perf_counter() - start < PATIENCE:
        seconds, run = timed(lambda: exact.solve(instance))
        ours.append(seconds)
        theirs.append(run_peer(instance))
    peer, document = min(theirs, key=lambda result: result.seconds), run.to_dict()
    checking, _ = least(lambda: proofs_check.check(document), repeat)
    gap = max((stage.gap / stage.value for stage in run.stages if stage.value), default=0)
    error = abs(peer.value / run.value - 1) if run.value else 0
    times = [f"{min(ours):.3f}", f"{checking:.3f}", f"{peer.seconds:.3f}", f"{min(ours) / peer.seconds:.2f}"]
    return [*times, f"{float(gap):.0e}", f"{peer.gap:.0e}", f"{error:.0e}"]


def _with_short_names(lp):
    """esolver reads these a little quicker than our readable ones."""
    short, names = exact.LinearProgram(lp.sense), {name: f"x{n}" for n, name in enumerate(lp.variables)}
    for name, variable in lp.variables.items():
        short.add_variable(names[name], cost=variable.cost, lower=variable.lower, upper=variable.upper)
    for n, row in enumerate(lp.rows.values()):
        short.add_row(f"r{n}", {names[name]: value for name, value in row.terms.items()}, row.relation, row.limit)
    return short


def against_esolver(instance, repeat):
    with tempfile.TemporaryDirectory() as folder:
        problem, solution, source = (Path(folder, name) for name in ("offline.lp", "offline.sol", "instance.json"))
        problem.write_text(lp_text(_with_short_names(offline_lp(instance))), encoding="utf-8")
        source.write_text(json.dumps(instance.to_dict()))
        ours, best = least(lambda: exact.offline(instance), repeat)
        reading_too, _ = least(lambda: exact.offline(exact.load(source)), repeat)

        def esolver(*flags, limit=None):
            command = ["esolver", "-L", *flags, "-O", solution, problem]
            subprocess.run(command, check=True, capture_output=True, timeout=limit)

        theirs, _ = least(esolver, repeat)
        if Fraction(re.search(r"Value = (\S+)", solution.read_text())[1]) != best.value:
            raise RuntimeError("esolver finds another optimum")
        # Its other pricing rules and its dual simplex get a try too.
        for flags in (["-p", "1"], ["-p", "2"], ["-p", "4"], ["-d", "7"], ["-d", "9"]):
            try:
                theirs = min(theirs, least(lambda: esolver(*flags, limit=1.2 * theirs), repeat)[0])  # noqa: B023
            except subprocess.TimeoutExpired:
                continue
    return [f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}", f"{reading_too / theirs:.2f}"]


def _time_and_memory(family, size, repeat):
    exact.solve(exact.example("auction"))
    instance = FAMILIES[family](size)
    seconds = min(timed(lambda: exact.solve(instance))[0] for _ in range(repeat))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, that figure starts from the parent's.
    if (status := Path("/proc/self/status")).exists():
        peak = 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1])
    return seconds, peak / 2**20


def growth(family, sizes, tries):
    """Each size runs in a process of its own, whose peak memory is reported."""
    found = []
    for size, repeat in zip(sizes, tries, strict=True):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            found.append(pool.submit(_time_and_memory, family, size, repeat).result())
    (small, low), (large, high) = found
    return [f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}", f"{low:.0f}", f"{high:.0f}", f"{high / low:.1f}"]


def policy(case):
    """Seconds for a whole run of a policy, and for reading its instance from a file."""
    instance, name = case
    with tempfile.TemporaryDirectory() as folder:
        (source := Path(folder, "instance.json")).write_text(json.dumps(instance.to_dict()))
        reading, loaded = timed(lambda: exact.load(source))
    return [f"`{name}`", f"{reading:.2f}", f"{timed(lambda: exact.solve(loaded, name))[0]:.2f}"]


def making_and_judging(instance, name, paper_seconds, repeat):
    """Making a policy's run, and judging that run as the policy's."""
    making, run = least(lambda: exact.solve(instance, name), repeat)
    making = paper_seconds if name == "regularized" else making
    judging, judgement = least(lambda: exact.judge(instance, run.allocation, policy=name), repeat)
    if not judgement.ok:
        raise RuntimeError(f"our own run of {name} does not pass")
    return [f"{making:.1f}", f"{making / paper_seconds:.2f}", f"{judging:.1f}"]


def both_checkers(arguments, repeat):
    """Whole commands on the certificate that `arguments` make. A first call builds the verified checker."""

    def kstage(*words, given=None):
        line = [sys.executable, "-m", "exact", *words]
        return subprocess.run(line, input=given, check=True, capture_output=True).stdout

    certificate = kstage(*arguments, "--json")
    kstage("check", "--verified", "-", given=certificate)
    plain, _ = least(lambda: kstage("check", "-", given=certificate), repeat)
    verified, _ = least(lambda: kstage("check", "--verified", "-", given=certificate), repeat)
    return [f"{plain:.2f}", f"{verified:.2f}", f"{verified / plain:.2f}"]


def command(arguments):
    """Seconds for a whole command, starting Python included."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "exact", *arguments]
        seconds, _ = timed(lambda: subprocess.run(line, check=True, capture_output=True, cwd=folder))
    return [f"{seconds:.1f}"]
