"""Whatever a float step returns, the stage is solved to the same digits. `exact.solve` has the checker decide."""

import itertools

import numpy as np
import pytest
import qdldl

import exact
from exact.model import examples
from exact.solvers import discounts
from exact.solvers.convex import equations, fallbacks, newton_system, polish, shortlist
from tests.benchmarks.families import bundles


def raising(error):
    def spoil(values):
        raise error

    return spoil


RUBBISH = {
    "nan": lambda values: values * np.nan,
    "one nan": lambda values: np.append(values[1:], np.nan),
    "inf": lambda values: np.full(len(values), np.inf),
    "negative": lambda values: -1 - abs(values),
    "huge": lambda values: np.full(len(values), 1e300),
    "zeros": np.zeros_like,
    "ones": np.ones_like,
    "random": lambda values: np.random.default_rng(len(values)).normal(size=len(values)),
    "first entry": lambda values: np.full(len(values), values[0]),
    "too short": lambda values: values[:-1],
    "RuntimeError": raising(RuntimeError),
    "LinAlgError": raising(np.linalg.LinAlgError),
}
ONCE = "interior point", "guess", "gradient", "refinement"
STEPS = {
    "discount": (discounts._Power, "rough"),
    "gradient": (shortlist, "gradient_steps"),
    "interior point": (shortlist, "interior_point"),
    "guess": (fallbacks, "guess_shares"),
    "equations": (qdldl.Solver, "solve"),
    "refinement": (polish.Newton, "step"),
}


@pytest.mark.slow
@pytest.mark.parametrize("step", STEPS)
def test_rubbish_costs_only_time(step, monkeypatch):
    owner, name = STEPS[step]
    honest = getattr(owner, name)
    monkeypatch.setattr(shortlist, "FEW_CHOICES", 0)
    instances = [examples.graph(1, 2, 12, 3), examples.auction(1, 2, 12, 4)]
    values = [exact.solve(instance).value for instance in instances]
    for n, spoil in enumerate(RUBBISH.values()):
        calls = itertools.count()

        # Half of the kinds let the first call through, where a stage makes several.
        def spoilt(*arguments, calls=calls, spoil=spoil, spared=n // 2 % 2 * (step not in ONCE)):
            found = honest(*arguments)
            if next(calls) < spared:
                return found
            return (spoil(found[0]), *found[1:]) if isinstance(found, tuple) else spoil(found)

        monkeypatch.setattr(owner, name, spoilt)
        run = exact.solve(instances[n % 2])
        assert next(calls) > 0
        assert all(stage.gap * 10**50 <= stage.value for stage in run.stages)
        assert abs(run.value - values[n % 2]) * 10**20 < run.value


def test_a_callers_own_error_is_not_taken_for_a_bad_guess(monkeypatch):
    monkeypatch.setattr(fallbacks, "guess_shares", raising(TimeoutError))
    with pytest.raises(TimeoutError):
        exact.solve(exact.example("auction"))


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["whole", "thresholds", "forest"])
@pytest.mark.parametrize("instance", [examples.auction(0, 2, 40, 8), examples.graph(0, 2, 80), bundles(100)], ids=repr)
def test_good_guesses_need_no_fallback(instance, solver, monkeypatch):
    if solver != "whole":
        monkeypatch.setattr(newton_system, "dense_work", lambda layout: 2 if solver == "thresholds" else 1000)
        monkeypatch.setattr(equations, "LONG_SOLVE", 5)
    monkeypatch.delattr(fallbacks, "active_set")
    monkeypatch.delattr(fallbacks, "level_loads")
    for regularizer in (None, "exp(x-1)", "x^4"):
        run = exact.solve(instance, regularizer=regularizer)
        assert all(stage.gap * 10**50 <= stage.value for stage in run.stages)
