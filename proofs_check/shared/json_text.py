"""Reading JSON with no number rounded and no key lost."""

import json
from typing import Any

from proofs_check.shared.refusals import Unreadable

MAX_FILE_BYTES = 256 * 2**20


class Literal(str):
    """A JSON number, kept as it was written until a reader knows its place."""


def parse_json(text: str) -> Any:
    """JSON with no number rounded and no key repeated."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise Unreadable(f"the key {key[:60]!r} is repeated in one JSON object")
                seen.add(key)
        return found

    try:
        return json.loads(
            text,
            object_pairs_hook=unique,
            parse_int=lambda digits: int(digits) if len(digits) < 600 else Literal(digits),
            parse_float=Literal,
            parse_constant=Literal,
        )
    except json.JSONDecodeError as error:
        if not text.strip():
            raise Unreadable("the file is empty") from None
        raise Unreadable(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise Unreadable("the JSON is nested too deeply; no kstage format passes 12 levels") from None
