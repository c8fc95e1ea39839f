"""Finished trials on disk, as JSON Lines: the design, then a line for each trial.

The file only grows. A line that an interruption cut short is passed over, and its trial is solved again.
"""

import json
import os
from dataclasses import asdict
from typing import Any

from exact.errors import InputError
from exact.experiments.trials import Design, Evidence, Trial
from exact.model.numbers import describe
from proofs_check.shared.json_text import parse_json
from proofs_check.shared.refusals import Unreadable

FORMAT = "kstage.checkpoint/1"
_FIELDS = {"scenario": str, "K": int, "run": int, "certificates": dict}


def open_checkpoint(path: str, design: Design) -> dict[Trial, Evidence]:
    """The trials saved so far. A new file is started; a file of any other kind or design is left as it is."""
    header = {"format": FORMAT, **asdict(design)}
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"checkpoint {path}: expected a regular file")
        with open(path, "a+b") as file:
            file.seek(0)
            if not (first := file.readline(1000)):
                file.write(json.dumps(header).encode())
                return {}
            _require_header(path, _parsed(first), header)
            entries = [_parsed(line) for line in file]
    except OSError as error:
        raise InputError(f"checkpoint {path}: {error.strerror}") from None
    return {
        Trial(entry["scenario"], entry["K"], entry["run"]): entry["certificates"]
        for entry in entries
        if all(type(entry.get(name)) is kind for name, kind in _FIELDS.items())
    }


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        found = parse_json(line.decode("utf-8-sig"))
    except (Unreadable, UnicodeDecodeError):
        return {}
    return found if isinstance(found, dict) else {}


def _require_header(path: str, found: dict[str, Any], header: dict[str, Any]) -> None:
    if found.get("format") != FORMAT:
        raise InputError(f"checkpoint {path}: the file exists, and is not a {FORMAT} file; name another")
    for name, value in header.items():
        if found.get(name) != value:
            raise InputError(
                f"checkpoint {path}: its study has {name} {describe(found.get(name))}, not {value}; name another"
            )


def save_trial(path: str, trial: Trial, evidence: Evidence) -> None:
    # The line break comes first, so that this line never continues one that was cut short.
    line = "\n" + json.dumps(trial._asdict() | {"certificates": evidence}, separators=(",", ":"))
    try:
        with open(path, "ab") as file:
            file.write(line.encode())
    except OSError as error:
        raise InputError(f"checkpoint {path}: {error.strerror}") from None
