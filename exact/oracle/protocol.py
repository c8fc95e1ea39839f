"""What `conform` sends and reads. A number is sent with all its digits, so what is sent is what is judged."""

import json
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, Protocol

from exact.errors import InputError
from exact.model.allocation import Allocation, read_amounts
from exact.model.instance import Instance
from exact.model.numbers import show, write
from exact.model.parts import Arrival
from exact.stages.stage import Stage
from proofs_check.shared.json_text import parse_json
from proofs_check.shared.refusals import Unreadable


class Misbehaved(Exception):
    """The implementation broke the protocol. The message completes "The program …"."""

    def __init__(self, kind: Literal["crash", "timeout", "garbage", "infeasible"], message: str) -> None:
        super().__init__(message)
        self.kind = kind


class Implementation(Protocol):
    """The other side of the protocol. After Misbehaved or `stop`, the next line goes to a fresh start."""

    timeout: float

    def ask(self, lines: str) -> str:
        """Send `lines`, and return the one line of the answer."""

    def finish(self) -> str | None:
        """Send end of file. Returns a remark if what followed was untidy."""

    def stop(self) -> None: ...

    def errors(self) -> list[str]:
        """The last lines of its standard error."""


def plain_number(value: Fraction) -> str:
    """The JSON number that equals `value`. Raises InputError if there is none."""
    places = value.denominator.bit_length()
    scaled, rest = divmod(value.numerator * 10**places, value.denominator)
    if rest:
        fix = "multiply the instance's numbers to clear it, or use kstage judge"
        raise InputError(f"{show(value)} has no finite decimal form, so it cannot be sent as a JSON number; {fix}")
    digits = write(scaled)
    leading = digits.rstrip("0")
    number = Decimal(f"{leading}e{len(digits) - len(leading) - places}" if scaled else 0)
    # Many JSON readers refuse an integer that passes 64 bits, but take it with an exponent.
    return f"{number:f}" if -7 < number.adjusted() < 15 else f"{number:e}"


def plain_json(value: object) -> str:
    """One line of JSON in ASCII, with each Fraction as a plain number."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)}: {plain_json(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(plain_json, value)) + "]"
    return plain_number(value) if isinstance(value, Fraction) else json.dumps(value)


def spelled_out(instance: Instance) -> dict[str, Any]:
    """The instance's document with its defaults written out, for `plain_json`."""
    matching, names = instance.model == "matching", [vertex.id for vertex in instance.offline]

    def spell(arrival: Arrival) -> dict[str, Any]:
        if matching:
            return {"id": arrival.id, "count": arrival.count, "neighbors": [choice.id for choice in arrival.choices]}
        configurations = [
            {"id": c.id, "offers": [{"to": names[o.vertex], "price": o.price, "amount": o.amount} for o in c.offers]}
            for c in arrival.choices
        ]
        return {"id": arrival.id, "count": arrival.count, "configurations": configurations}

    offline = [
        {"id": vertex.id, **({"weight": vertex.weight} if matching else {}), "capacity": vertex.capacity}
        for vertex in instance.offline
    ]
    stages = [[*map(spell, batch)] for batch in instance.stages]
    return {"format": "kstage.instance/1", "model": instance.model, "offline": offline, "stages": stages}


def plain_document(instance: Instance) -> dict[str, Any]:
    """The same with int and float. Only for our own instances, whose numbers are short enough to survive that."""
    document: dict[str, Any] = json.loads(plain_json(spelled_out(instance)))
    return document


def requests(instance: Instance) -> list[str]:
    """What is sent before each answer. The first has the instance's opening line too."""
    document = spelled_out(instance)
    return [_lines(document, instance.K, k, batch) for k, batch in enumerate(document["stages"], 1)]


def request(stage: Stage) -> str:
    """The same for one stage, whose later batches are not chosen yet."""
    document = spelled_out(Instance(stage.model, stage.before.offline, (stage.batch,)))
    return _lines(document, stage.K, stage.k, document["stages"][0])


def _lines(document: dict[str, Any], K: int | None, k: int, batch: object) -> str:
    opening = [{"model": document["model"], "K": K, "offline": document["offline"]}] if k == 1 else []
    return "".join(plain_json(line) + "\n" for line in (*opening, {"stage": k, "batch": batch}))


def read_answer(line: str) -> Allocation:
    try:
        return read_amounts(parse_json(line))
    except (InputError, Unreadable) as error:
        reason = str(error).removeprefix("line 1, ")
        raise Misbehaved("garbage", f"answered {excerpt(line)}, which is not an allocation: {reason}") from None


def excerpt(text: str) -> str:
    return repr(text[:100]) + ("…" if len(text) > 100 else "")
