"""The paper's two examples, and the claims that are checked on runs."""

from collections.abc import Callable
from fractions import Fraction

from exact.claims.evidence import Case, Subject
from exact.claims.registry import NotApplicable, claim
from exact.model import examples
from exact.model.instance import Instance
from exact.policies.runs import solve
from proofs_check import Rejected
from proofs_check.claims import configuration, matching
from proofs_check.claims import examples as second_stages
from proofs_check.claims.argument import Argument

EXAMPLES = "Section 3.1"


def first_batch(instance: Instance) -> list[list[int]]:
    return [[choice.offers[0].vertex for choice in arrival.choices] for arrival in instance.stages[0]]


def first_loads(instance: Instance, policy: str) -> list[Fraction]:
    after = solve(instance, policy).stages[0].after
    return [after.load(j) for j in range(len(instance.offline))]


@claim("example-unweighted", "examples", EXAMPLES, "BALANCE guarantees 17/24 here, and a batch 3/4.")
def example_unweighted(case: Case) -> Argument:
    instance = examples.unweighted()
    graph, online, batched = (
        first_batch(instance),
        first_loads(instance, "balance"),
        first_loads(instance, "regularized"),
    )
    one_by_one = second_stages.unweighted(graph, "served by BALANCE, u1 first", online, Fraction(17, 24))
    return one_by_one + second_stages.unweighted(graph, "served as a batch", batched, Fraction(3, 4))


@claim("example-weighted", "examples", EXAMPLES, "For w ≥ ŵ, the worst ratio is 1 − wŵ/(w + ŵ)² ≥ 3/4.")
def example_weighted(case: Case) -> Argument:
    heavy, light = Fraction(3), Fraction(1)
    instance = examples.weighted(heavy, light)
    return second_stages.weighted(first_batch(instance), (heavy, light, first_loads(instance, "regularized")))


def _on_runs(
    case: Case,
    decide: Callable[[Subject], str],
    *,
    matchings: bool = False,
    early: bool = False,
    method: str = "exact arithmetic on certified runs",
) -> Argument:
    """`matchings` leaves out configuration instances, and `early` those with no stage before the last."""
    subjects = [subject for subject in case.subjects if not matchings or subject.instance.model == "matching"]
    if not subjects:
        raise NotApplicable("it is about the matching model")
    if early and not (subjects := [subject for subject in subjects if subject.instance.K > 1]):
        raise NotApplicable("it is about the stages before the last")
    steps = []
    for subject in subjects:
        try:
            steps.append(f"On {subject.name}: {decide(subject)}.")
        except Rejected as reason:
            raise type(reason)(f"on {subject.name}: {reason}") from None
    return Argument(method, tuple(steps), scope=", ".join(subject.name for subject in subjects))


@claim(
    "dual-assignment",
    "runs",
    "Theorem 1 and Theorem 2",
    "The dual has the run's value, and is Γ(K)-feasible.",
)
def dual_assignment(case: Case) -> Argument:
    return _on_runs(case, lambda on: configuration.dual_assignment(on.stages))


@claim("decomposition", "runs", "Proposition 2", "The runs' parts are uniform, monotone and saturated.")
def decomposition(case: Case) -> Argument:
    def decide(on: Subject) -> str:
        return matching.decomposition(on.stages, matching.weights_of(on.certificate["instance"]))

    return _on_runs(case, decide, matchings=True, early=True)


@claim("multipliers", "runs", "Lemma 2", "The solver's multipliers are stationary and complementary.")
def multipliers(case: Case) -> Argument:
    return _on_runs(case, lambda on: configuration.multipliers(on.stages), early=True)


@claim("disposal", "runs", "Lemma 3 and Corollary 1", "The runs dispose only when full, and of the cheapest.")
def disposal(case: Case) -> Argument:
    return _on_runs(case, lambda on: configuration.disposal(on.stages), early=True)


@claim("last-stage", "runs", "Lemma 4", "The solver's last π is 0 up to θ, and w − θ above it.")
def last_stage(case: Case) -> Argument:
    return _on_runs(case, lambda on: configuration.last_stage(on.stages))


@claim("equal-weights", "runs", "Remark 1", "With equal weights, any strictly convex F, F′ ≤ 1, works.")
def equal_weights(case: Case) -> Argument:
    def decide(on: Subject) -> str:
        return f"with weights of 1, {matching.equal_weights(on.unweighted.certificate)}"

    return _on_runs(case, decide, matchings=True, early=True)


@claim(
    "balance",
    "runs",
    "Remark 2",
    "With batches of one, e^(x−1) for f_k gives BALANCE.",
)
def balance(case: Case) -> Argument:
    def decide(on: Subject) -> str:
        return matching.balance(on.solved("balance", matching.BALANCE_DIGITS + 10).to_dict())

    return _on_runs(case, decide, matchings=True, method="intervals around e^(x−1) on certified runs")


@claim(
    "balance-ratio",
    "runs",
    "Remark 3",
    "Runs of BALANCE on n unweighted arrivals earn Γ(n).",
)
def balance_ratio(case: Case) -> Argument:
    def decide(on: Subject) -> str:
        return f"with weights of 1, {matching.balance_ratio(on.unweighted.solved('balance').to_dict())}"

    return _on_runs(case, decide, matchings=True)


@claim("models-agree", "runs", "Remark 4 and Appendix A", "A matching is a configuration instance with the same run.")
def models_agree(case: Case) -> Argument:
    def decide(on: Subject) -> str:
        return matching.models_agree(on.certificate, on.instance.as_configuration().to_dict())

    return _on_runs(case, decide, matchings=True)
