"""The command against real processes, most of which misbehave."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import exact
from exact.oracle import process
from tests.solvers.families import IRRATIONAL
from tests.test_schemas import validate

pytestmark = pytest.mark.skipif(os.name != "posix", reason="conform needs process groups")
linux = pytest.mark.skipif(sys.platform != "linux", reason="only on Linux are children outside the group found")

ONE_EDGE = {"model": "matching", "offline": [{"id": "a"}], "stages": [[{"id": "u1", "neighbors": ["a"]}]]}
READ = "input(); input()\n"
ANSWER = """print('{"u1": {"a": 1}}', flush=True)\n"""
GREEDY = """
    for line in sys.stdin:
        message = json.loads(line)
        if "offline" in message:
            room = {v["id"]: v["capacity"] for v in message["offline"]}
            continue
        answer = {}
        for i in message["batch"]:
            for j in i["neighbors"]:
                answer.setdefault(i["id"], {})[j] = amount = min(i["count"], room[j])
                i["count"] -= amount
                room[j] -= amount
        print(json.dumps(answer), flush=True)
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("one.json").write_text(json.dumps(ONE_EDGE))


def program(source):
    Path("my program.py").write_text("import json, os, subprocess, sys, time\n" + textwrap.dedent(source))
    return ["--", sys.executable, "-S", "my program.py"]


def assert_gone(pids):
    assert pids
    for pid in pids:
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), 0)


@pytest.mark.slow
def test_a_failure_is_shrunk_saved_and_reproduced(kstage):
    outcome = kstage("conform", "--tolerance", "1e-5", *program(GREEDY))
    assert outcome.code == 1
    assert "Case unweighted (matching), shrunk to 2 offline vertices, 1 arrival, K = 2:" in outcome.out
    assert "Fail: stage 1 is 1/4 short of its optimum" in outcome.out
    (saved,) = Path().glob("kstage-failure-*.json")
    assert len(exact.load(saved).offline) == 2
    command = shlex.split(outcome.out.splitlines()[-1])
    assert command[:6] == ["kstage", "conform", "--instance", saved.name, "--tolerance", "1e-5"]
    again = kstage(*command[1:])
    assert again.code == 1 and again.out.splitlines()[-3:] == outcome.out.splitlines()[-3:]
    assert "Fail: stage 1 is 1/4 short of its optimum" in again.out


@pytest.mark.slow
def test_the_document(kstage):
    outcome = kstage("conform", "--json", "--save", "bad.json", *program(GREEDY))
    validate(document := json.loads(outcome.out))
    validate(document["failure"]["judgement"])
    assert [case["verdict"] for case in document["cases"]] == ["pass", "fail"]
    assert exact.load("bad.json").to_dict() == document["failure"]["instance"]
    validate(json.loads(kstage("conform", "--json", "--instance", "one.json", *program(GREEDY)).out))


def test_undecided_at_tolerance_0(kstage):
    Path("irrational.json").write_text(json.dumps(IRRATIONAL.to_dict()))
    answer = json.dumps(exact.solve(IRRATIONAL).to_dict()["allocation"])
    source = f"input()\nfor answer in [{answer!r}, {{}}, {{}}]: input(); print(answer, flush=True)"
    outcome = kstage("conform", "--tolerance", 0, "--instance", "irrational.json", *program(source))
    assert outcome.code == 3 and "No case fails, but 1 cannot be decided" in outcome.out


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "kind", "reason"),
    [
        ("", "crash", "exited with code 0 without answering"),
        (READ + "1 / 0", "crash", "ZeroDivisionError"),
        (READ + "os.kill(os.getpid(), 9)", "crash", "was ended by signal 9"),
        (READ + "print('{\"u1\"', end='')", "crash", "with no newline"),
        (READ + "print('hello')", "garbage", "answered 'hello', which is not an allocation"),
        (READ + "print([1])", "garbage", "found a list"),
        (READ + "os.write(1, b'\\xff\\x1b[2J\\n')", "garbage", "not valid JSON"),
        (READ + """print('{"u1": {"a": NaN}}')""", "garbage", "'NaN' is not a number"),
        (READ + """print('{"u1": {"a": 1e999999999}}')""", "garbage", "past the limit"),
        (READ + "print('[' * 10**5)", "garbage", "nested too deeply"),
        (READ + "os.write(1, b'solving\\n{}\\n')", "garbage", "answered with several lines"),
        (READ + "while True: os.write(1, b'x' * 9999)", "garbage", "printed over 4 MiB with no newline"),
    ],
)
def test_a_program_that_breaks_the_protocol(kstage, source, kind, reason):
    outcome = kstage("conform", "--json", *program(source))
    failure = json.loads(outcome.out)["failure"]
    assert (outcome.code, failure["kind"], failure["stage"]) == (1, kind, 1)
    assert reason in "\n".join(failure["reasons"] + failure["stderr"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "reason"),
    [
        ("exec sleep 100", "gave no answer within 1 s; does it answer, and flush"),
        ("printf '{'; sleep 100", "after printing '{' with no newline"),
        ("exec yes ''", "gave no answer within 1 s"),
        ("yes flood >&2; exit", "flooded its standard error"),
        ("trap '' TERM INT; exec >&-; sleep 100", "closed its standard output"),
    ],
)
def test_a_program_that_never_answers(kstage, script, reason):
    outcome = kstage("conform", "--timeout", 1, "--", "sh", "-c", f"echo $$ > pid; read a; read b; {script}")
    assert outcome.code == 1 and reason in outcome.out and len(outcome.out) < 2000
    assert_gone(Path("pid").read_text().split())


def test_a_program_that_never_reads():
    idle = process.Program(["sleep", "100"], 0.2)
    with pytest.raises(process.Misbehaved, match="it is not reading its standard input"):
        idle.ask("x" * 10**6 + "\n")


def test_a_loud_program_that_answers_in_pieces_passes(kstage):
    source = """
        os.write(2, b"x" * 2**16)
        input(); input()
        for piece in (b'\\n{"u1": ', b'{"a": "1/1"}}', b"\\r\\n"):
            sys.stderr.write("log\\n" * 10**5)
            os.write(1, piece)
    """
    assert kstage("conform", "--instance", "one.json", *program(source)).code == 0


def test_what_follows_the_end_of_input(kstage, monkeypatch):
    def run(ending):
        return kstage("conform", "--instance", "one.json", *program(READ + ANSWER + ending))

    outcome = run("input()")
    assert outcome.code == 0 and "exited with code 1 at the end of its input" in outcome.out
    outcome = run("sys.stdin.read(); print('bye')")
    assert outcome.code == 1 and "printed 'bye' when no answer was due" in outcome.out
    monkeypatch.setattr(process, "GRACE", 0.1)
    outcome = run("time.sleep(100)")
    assert outcome.code == 0 and "was still running" in outcome.out


def test_a_program_that_serves_one_instance(kstage):
    source = f"""
        sys.path.insert(0, {str(Path(__file__).parents[2] / "docs/examples")!r})
        sys.dont_write_bytecode = True
        from float_allocator import Allocator
        allocator = Allocator(**json.loads(input()))
        for _ in range(allocator.K):
            print(json.dumps(allocator.step(**json.loads(input()))), flush=True)
    """
    outcome = kstage("conform", "--seed", 7, *program(source))
    assert outcome.code == 1 and "One process must serve every instance" in outcome.out
    assert "kstage conform --seed 7 -- " in outcome.out


CHILDREN = """
ways = [{}, {"process_group": 0}, {"start_new_session": True}]
pids = [os.getpid(), *(subprocess.Popen(["sleep", "100"], **way).pid for way in ways)]
with open("pids", "w") as file: print(*pids, file=file)
"""


@linux
@pytest.mark.parametrize(("ending", "code"), [(READ + ANSWER, 0), ("os._exit(3)", 1), (READ + "print(1); input()", 1)])
def test_no_child_is_left_behind(kstage, ending, code):
    with subprocess.Popen(["sleep", "100"], start_new_session=True) as bystander:
        outcome = kstage("conform", *(["--instance", "one.json"] if code == 0 else []), *program(CHILDREN + ending))
        untouched = bystander.poll() is None
        bystander.kill()
    assert (outcome.code, untouched) == (code, True)
    assert_gone(Path("pids").read_text().split())


@pytest.mark.slow
@linux
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interruption_leaves_nothing_behind(name):
    number = getattr(signal, name)
    source = CHILDREN + READ + f"os.kill(os.getppid(), {int(number)}); time.sleep(100)"
    # A suite that runs in the background starts with SIGINT ignored.
    main = "import signal; signal.signal(2, signal.default_int_handler); from exact.cli.app import main; main()"
    done = subprocess.run([sys.executable, "-c", main, "conform", *program(source)], capture_output=True, text=True)
    assert done.returncode == 128 + number and "Traceback" not in done.stderr
    assert_gone(Path("pids").read_text().split())


def test_no_shell_is_involved(kstage):
    words = ["$HOME; touch made", "*", "--seed"]
    source = "print(sys.argv[1:], file=sys.stderr)"
    assert repr(words) in kstage("conform", *program(source), *words).out
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["--", "no-such-program"], "cannot run 'no-such-program': No such file or directory"),
        (["--", "python3 mine.py"], "do not put the whole command in quotes"),
        (["--", "one.json"], "write ./one.json"),
        (["--", "./one.json"], "Permission denied"),
        ([], "Missing argument"),
        (["--model", "adwords", "--", "true"], "model: expected 'matching' or 'configuration'"),
        (["--timeout", "nan", "--", "true"], "timeout: expected seconds"),
        (["--instance", "one.json", "--save", "one.json", "--", "true"], "would overwrite the input"),
        (["--instance", "one.json", "--hard", "--", "true"], "--hard does not go with --instance"),
        (["--instance", "third.json", "--", "true"], "third.json: 1/3 has no finite decimal form"),
    ],
)
def test_bad_usage(kstage, arguments, reason):
    Path("third.json").write_text(json.dumps(ONE_EDGE | {"offline": [{"id": "a", "weight": "1/3"}]}))
    outcome = kstage("conform", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and reason in outcome.err


BASELINES = ["--", sys.executable, "-S", Path(__file__).parents[1] / "oracle/baselines.py"]


@pytest.mark.slow
def test_another_policy_is_named_and_then_passes(kstage, monkeypatch):
    monkeypatch.setattr("exact.oracle.conformance.GUESSING_SECONDS", 10**6)
    document = json.loads(kstage("conform", "--policy", "balance", "--json", *BASELINES, "greedy").out)
    validate(document)
    assert (document["policy"], document["passes_as"]) == ("balance", ["online-greedy"])
    assert document["failure"]["reproduce"][4:6] == ["--policy", "balance"]
    outcome = kstage("conform", "--policy", "online-greedy", "--model", "matching", *BASELINES, "greedy")
    assert outcome.code == 0 and "feasible and optimal for online-greedy" in outcome.out


def test_any_reports_the_ratio(kstage):
    outcome = kstage("conform", "--policy", "any", "--model", "matching", *program(GREEDY))
    assert outcome.code == 0 and re.search(r"adversary +3 +0 +0 +1/2 +2 +adversary-2", outcome.out)


def test_cases_and_shrinking_keep_to_the_schedules_K(kstage):
    outcome = kstage("conform", "--regularizer", "greedy; x; x^2", "--json", *program(GREEDY))
    failure = json.loads(outcome.out)["failure"]
    assert len(failure["instance"]["stages"]) == 3 and kstage(*failure["reproduce"][1:]).code == 1


def test_a_near_miss_names_a_tolerance(kstage):
    source = READ + """print('{"u1": {"a": 0.999995}}', flush=True)"""
    assert (
        "Every case passes with --tolerance 1e-5." in kstage("conform", "--instance", "one.json", *program(source)).out
    )
    assert kstage("conform", "--instance", "one.json", "--tolerance", "1e-5", *program(source)).code == 0
