"""The one place where users' files are opened, unpacked and decoded."""

import codecs
import json
import os
import re
import sys
from typing import Any

from exact.errors import InputError
from exact.model.paths import FilePath, input_name, naming, text_path
from exact.readers.archives import require_within_limit, unpack
from proofs_check.shared.json_text import MAX_FILE_BYTES, parse_json
from proofs_check.shared.refusals import Unreadable

GUESSED = "the file is not Unicode, so it is read as cp1252 (Western Windows); --encoding names another code page"

_BINARY = {b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook", b"PAR1\x15": "Parquet file"}
_UNREAD_FORMATS = {
    rb"ARROW1\0|FEA1.*FEA1\Z": "a Feather (Arrow IPC) file",
    rb"\xff\xff\xff\xff..\0\0": "an Arrow IPC stream",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x89HDF": "an HDF5 file",
    rb"ORC.*ORC.\Z": "an ORC file",
    rb"Obj\x01": "an Avro file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"<stata_dta>": "a Stata file",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
}
# Bytes that cp1252 lacks; one that it makes a blank of; and a backslash or bar that may be half of an Asian character.
_MORE_THAN_SPELLING = re.compile(rb"[\x81\x8d\x8f\x90\x9d\xa0\0]|[\x80-\xff]\\|[\x80-\x9f]\|")
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_FENCE = re.compile(r"```\w*+(?=[\r\n])")
_JSON_TOKEN = re.compile(r'("[^"\\]*+(?:\\.[^"\\]*+)*+")(\s*:)?|[{}]')


def _line_at(text: str, end: int) -> int:
    return 1 + text.count("\n", 0, end) + text.count("\r", 0, end) - text.count("\r\n", 0, end)


def binary_kind(data: bytes) -> str | None:
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return "Parquet file"
    return next((kind for start, kind in _BINARY.items() if data.startswith(start)), None)


def _may_guess(data: bytes) -> bool:
    """Whether a wrong code page could only misspell ids. A file that is partly UTF-8 would spell one id two ways."""
    return not _MORE_THAN_SPELLING.search(data) and data.decode("utf-8", "ignore").isascii()


def _is_utf8_instead(data: bytes, encoding: str) -> bool:
    """One --encoding serves all the files of a command. Text with a byte to a letter is no UTF-8 by chance."""
    try:
        return len(data.decode("utf-8")) < len(data) == len(data.decode(encoding, "replace"))
    except (LookupError, ValueError):
        return False


def decode(data: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """A byte-order mark wins over `encoding`. A code page is assumed only for a caller that takes `notes`."""
    if kind := binary_kind(data):
        raise InputError(f"the file is a {kind}, not text")
    for start, kind in _UNREAD_FORMATS.items():
        if re.match(start, data, re.DOTALL):
            raise InputError(f"the file is {kind}, which kstage does not read; save a table as CSV or Parquet")
    if encoding is None or data.startswith(_MARKS):
        encoding = json.detect_encoding(data)
        if notes is not None and encoding == "utf-8" and not data.isascii() and _may_guess(data):
            notes.append(GUESSED)
            encoding = "cp1252"
    elif notes is not None and _is_utf8_instead(data, encoding):
        notes.append(f"the file is UTF-8, and is read so; {encoding} is for files that are not Unicode")
        encoding = "utf-8"
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        wide = error.encoding.startswith(("utf-16", "utf-32"))
        before = error.object[: error.start].decode(error.encoding if wide else "latin-1", "ignore")
        if wide and error.reason in ("truncated data", "unexpected end of data"):
            fix = "the file is cut off"
        elif data.startswith(_MARKS):
            fix = "the file's byte-order mark declares that encoding, so retype this character"
        else:
            fix = "save the file as UTF-8, or name its code page, as in --encoding cp1252 (Western Windows)"
        place = f"line {_line_at(before, len(before))}: the byte 0x{error.object[error.start]:02X}"
        raise InputError(f"{place} is not valid {encoding.removesuffix('-sig')}; {fix}") from None
    except (LookupError, ValueError, TypeError):
        raise InputError(f"unknown encoding {encoding!r}; examples are utf-8, cp1252 and shift_jis") from None


def read_bytes(path: FilePath) -> tuple[bytes, str]:
    """The content of a file, or of standard input for `-`, unpacked; and its name, as `a.csv` for `a.csv.gz`.

    Errors do not name the file: that is for `naming`.
    """
    if (name := text_path(path)) != "-":
        with open(path, "rb") as file:
            require_within_limit(os.fstat(file.fileno()).st_size, "the file")
            data = file.read(MAX_FILE_BYTES + 1)
    elif hasattr(sys.stdin, "buffer"):
        data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    else:
        raise InputError("it is closed, or is not a file")
    require_within_limit(len(data), "the file")
    return unpack(data, name)


def as_text(data: bytes, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """Text that is not empty. A code fence around it, and the end mark of DOS, are dropped."""
    text = decode(data, encoding, notes).removesuffix("\x1a")
    if fenced := _FENCE.match(text):
        text = text[fenced.end() :].rstrip().removesuffix("```")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def read_text(path: FilePath, encoding: str | None = None, notes: list[str] | None = None) -> str:
    """The text of a file, packed or not, or of standard input for `-`. An InputError names the file."""
    with naming(input_name(path)):
        return as_text(read_bytes(path)[0], encoding, notes)


def _repeated_key(text: str) -> str | None:
    """The checker's parser knows which key is repeated, but not where."""
    objects: list[set[str]] = []
    for token in _JSON_TOKEN.finditer(text):
        if token[0] == "{":
            objects.append(set())
        elif token[0] == "}":
            objects.pop()
        elif token[2]:
            if (key := json.loads(token[1])) in objects[-1]:
                return f"line {_line_at(text, token.start())}: the key {key[:60]!r} is repeated in one JSON object"
            objects[-1].add(key)
    return None


def _syntax_hint(text: str, error: json.JSONDecodeError) -> str:
    rest = text[error.pos :].lstrip()
    if not rest or error.msg.startswith("Unterminated string"):
        return "; the file seems to be cut off"
    if rest.startswith(("//", "/*", "#")):
        return "; JSON has no comments"
    if rest.startswith(("'", "“", "”")):
        return "; JSON takes straight double quotes"
    if rest.startswith(("]", "}")) and text[: error.pos].rstrip().endswith(","):
        return "; remove the comma after the last item"
    return ""


def parse_document(text: str) -> Any:
    """JSON by the checker's parser, with what can be added about the place and the cause."""
    try:
        return parse_json(text)
    except Unreadable as error:
        if isinstance(error.__context__, json.JSONDecodeError):
            raise InputError(f"{error}{_syntax_hint(text, error.__context__)}") from None
        located = _repeated_key(text) if "is repeated" in str(error) else None
        raise InputError(located or str(error)) from None


def read_json(path: FilePath, encoding: str | None = None) -> Any:
    """Any JSON document, with no number rounded. `-` is standard input. An InputError names the file."""
    text = read_text(path, encoding)
    with naming(input_name(path)):
        return parse_document(text)
