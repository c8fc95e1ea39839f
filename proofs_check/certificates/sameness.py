"""Whether a run is about a given instance. A true certificate of another instance says nothing about the user's."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from proofs_check.certificates.market import Market, read_market
from proofs_check.shared.refusals import Rejected
from proofs_check.support.display import show

Described = Mapping[str, "Described | Fraction"]
"""An instance as nested names and numbers, in which neither the order of a list nor a number's spelling shows."""


def require_about(certificate: dict[str, Any], instance: object) -> None:
    """Raises Rejected, naming a difference, unless the certificate is a run on this instance document."""
    if certificate["format"] != "kstage.run/1":
        raise Rejected(f"it is a {certificate['format']} document, and only a run is about an instance")
    theirs, ours = read_market(certificate.get("instance")), read_market(instance)
    if theirs.matching != ours.matching:
        models = ("matching", "configuration") if theirs.matching else ("configuration", "matching")
        raise Rejected(f"the model is {models[0]} in the certificate, and {models[1]} in the instance")
    if len(theirs.stages) != len(ours.stages):
        raise Rejected(f"K is {len(theirs.stages)} in the certificate, and {len(ours.stages)} in the instance")
    _require_equal(_described(theirs), _described(ours), [])


def _described(market: Market) -> Described:
    described: dict[str, Described] = {}
    for name, capacity in zip(market.names, market.capacities, strict=True):
        described[f"vertex {name!r}"] = {"the capacity": capacity}
    for k, batch in enumerate(market.stages, 1):
        for arrival in batch:
            terms: dict[str, Described | Fraction] = {"the count": arrival.copies}
            for c, offers in arrival.choices.items():
                if market.matching:
                    terms[f"the edge to {c!r}"] = {"the weight": Fraction(offers[0][1], market.price_unit)}
                    continue
                terms[f"configuration {c!r}"] = {
                    f"the offer to {market.names[j]!r}": {
                        "the price": Fraction(price, market.price_unit),
                        "the amount": Fraction(amount, market.amount_unit),
                    }
                    for j, price, amount in offers
                }
            described[f"arrival {arrival.id!r} of batch {k}"] = terms
    return described


def _require_equal(theirs: "Described | Fraction", ours: "Described | Fraction", path: list[str]) -> None:
    if theirs == ours:
        return
    if isinstance(theirs, Fraction) and isinstance(ours, Fraction):
        raise Rejected(f"{', '.join(path)} is {show(theirs)} in the certificate, and {show(ours)} in the instance")
    if isinstance(theirs, Mapping) and isinstance(ours, Mapping):
        for key in [*theirs, *ours]:
            if key not in theirs or key not in ours:
                side = "certificate" if key in theirs else "instance"
                raise Rejected(f"{', '.join([*path, key])} is only in the {side}")
            _require_equal(theirs[key], ours[key], [*path, key])
    raise Rejected(f"{', '.join(path)} differs")
