"""A run's documents as Coq terms, in the definitions of Statements.v. Coq's indices count from 1."""

from fractions import Fraction

PRELUDE = """
From KStage Require Import Statements Example.
Definition at_ {A} (default : A) (l : list A) (i : nat) := nth (i - 1) l default.
Definition integers (l : list Q) := flat_map (fun q => [Qnum q; Zpos (Qden q)]) l.
Set Printing Depth 10000.
"""


def literal(value):
    if isinstance(value, list):
        return "[" + "; ".join(map(literal, value)) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return f"{value}%nat"
    number = Fraction(value)
    return f"({number.numerator} # {number.denominator})"


def table(rows, depth, default="0"):
    """Nested lists as a function of `depth` indices."""
    term = literal(rows)
    for level in range(depth):
        term = f"(at_ {default if level == depth - 1 else '[]'} {term} i{level})"
    return f"(fun {' '.join(f'i{level}' for level in range(depth))} => {term})"


def by_arrival(instance, entry):
    return [[entry(arrival) for arrival in batch] for batch in instance["stages"]]


def instance_term(instance):
    names = [vertex["id"] for vertex in instance["offline"]]
    size = f"{len(instance['stages'])} {len(names)} {table([len(batch) for batch in instance['stages']], 1, 'O')}"
    capacity = table([Fraction(vertex.get("capacity", 1)) for vertex in instance["offline"]], 1)
    count = table(by_arrival(instance, lambda i: Fraction(i.get("count", 1))), 2)
    if instance["model"] == "matching":
        weight = table([Fraction(vertex.get("weight", 1)) for vertex in instance["offline"]], 1)
        edge = table(by_arrival(instance, lambda i: [j in i["neighbors"] for j in names]), 3, "false")
        return f"matching {size} {capacity} {count} {weight} {edge}"

    def offered(key):
        def row(configuration):
            found = {offer["to"]: offer.get(key, 1) for offer in configuration["offers"]}
            return [Fraction(found.get(j, 0)) for j in names]

        return table(by_arrival(instance, lambda i: [row(c) for c in i["configurations"]]), 4)

    configurations = table(by_arrival(instance, lambda i: len(i["configurations"])), 2, "O")
    return f"Build_instance {size} {configurations} {capacity} {count} {offered('price')} {offered('amount')}"


def shares_term(instance, allocation):
    def row(arrival):
        choices = instance["offline"] if instance["model"] == "matching" else arrival["configurations"]
        return [Fraction(allocation.get(arrival["id"], {}).get(choice["id"], 0)) for choice in choices]

    return table(by_arrival(instance, row), 3)


def evaluation(name, terms):
    """Has Coq write the numerators and denominators of a list of rationals to NAME.out."""
    return f'Redirect "{name}" Eval vm_compute in integers ({terms}).\n'


def run_module(name, instance, allocation, thresholds):
    """Proves that the run meets the hypotheses of the theorems, then evaluates its value and its gaps."""
    theta = table([Fraction(thresholds[vertex["id"]]) for vertex in instance["offline"]], 1)
    return f"""
Module {name}.
Definition I := {instance_term(instance)}.
Definition z : shares := {shares_term(instance, allocation)}.
Definition theta : nat -> Q := {theta}.
Goal run I z theta. by_computation. Qed.
{evaluation(name, "value I z (stages I) :: map (gap I z theta) (seq 1 (stages I))")}
End {name}.
"""
