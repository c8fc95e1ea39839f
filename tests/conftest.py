import io
import os
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

# The tests run in several processes, whose small problems gain nothing from threads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Whatever needs Coq is slow, since the first test to ask for a build pays for it."""
    for item in items:
        if {"coqc", "toolchain"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def kstage(capsys, monkeypatch):
    """Runs the command in this process: `kstage("verify", 3)` gives its exit code and what it printed."""
    from exact.cli.app import main

    def run(*arguments, stdin=""):
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        monkeypatch.setattr(sys, "argv", ["kstage", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def saved(tmp_path):
    """Saves text as UTF-8, or bytes as they are, and gives the path."""

    def save(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
