"""The one place where users' files are opened: decoded on the way in, written whole on the way out."""

import codecs
import json
import os
import re
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from exact.errors import InputError
from proofs_check.certificates.reading import MAX_FILE_BYTES, Unreadable, parse_json

FilePath = str | os.PathLike[str]

_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV, or unpack the archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
}
_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_FENCE = re.compile(r"```\w*+(?=[\r\n])")
_JSON_TOKEN = re.compile(r'("[^"\\]*+(?:\\.[^"\\]*+)*+")(\s*:)?|[{}]')


def _text_path(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, found a value of type {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not the name of a file")
    return name


def input_name(path: FilePath) -> str:
    """What messages call an input."""
    name = _text_path(path)
    return "standard input" if name == "-" else name


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Whatever goes wrong with a file inside becomes an InputError that starts with its name."""
    try:
        yield
    except (InputError, Unreadable) as error:
        raise InputError(f"{name}: {error}") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None


def _line_at(text: str, end: int) -> int:
    return 1 + text.count("\n", 0, end) + text.count("\r", 0, end) - text.count("\r\n", 0, end)


def decode(data: bytes, encoding: str | None = None) -> str:
    """A byte-order mark wins over `encoding`. A code page is never guessed: most bytes are valid in all of them."""
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"the file is {kind}")
    if encoding is None or data.startswith(_MARKS):
        encoding = json.detect_encoding(data)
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
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {encoding!r}; examples are utf-8, cp1252 and shift_jis") from None


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """The text of a file that is not empty, or of standard input for `-`. A code fence around it is dropped."""
    with naming(input_name(path)):
        if _text_path(path) != "-":
            with open(path, "rb") as file:
                large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
                data = b"" if large else file.read(MAX_FILE_BYTES + 1)
        elif hasattr(sys.stdin, "buffer"):
            large, data = False, sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            raise InputError("it is closed, or is not a file")
        if large or len(data) > MAX_FILE_BYTES:
            raise InputError(f"the file is past the limit of {MAX_FILE_BYTES // 2**20} MiB")
        text = decode(data, encoding)
        if fenced := _FENCE.match(text):
            text = text[fenced.end() :].rstrip().removesuffix("```")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text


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


def _is_file(status: os.stat_result, other: FilePath | int) -> bool:
    try:
        return os.path.samestat(status, os.stat(other))
    except (OSError, ValueError):
        return False


def _status(name: str) -> os.stat_result | None:
    try:
        return os.stat(name)
    except FileNotFoundError:
        return None


def check_output(path: FilePath, inputs: Iterable[FilePath] = ()) -> None:
    """Raise the InputError that `write_whole` would, so that no work is done for a result with nowhere to go."""
    name = _text_path(path)
    if name == "-":
        return
    with naming(f"cannot write {name}"):
        status = _status(name)
        if name.endswith(("/", os.sep)) or (status and stat.S_ISDIR(status.st_mode)):
            raise InputError("it is a folder")
        if status:
            if not stat.S_ISREG(status.st_mode):
                return
            for source in map(_text_path, inputs):
                if _is_file(status, 0 if source == "-" else source):
                    raise InputError(f"that would overwrite the input ({input_name(source)})")
            if _is_file(status, 1) or _is_file(status, 2):
                return
            if not os.access(name, os.W_OK):
                raise InputError("the file is read-only")
        elif os.path.realpath(name) in (os.path.realpath(source) for source in map(_text_path, inputs)):
            raise InputError("that name is given for another file too")
        folder = os.path.dirname(os.path.realpath(name))
        if not os.path.isdir(folder):
            raise InputError(f"the folder {os.path.dirname(name) or folder} does not exist")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"the folder {os.path.dirname(name) or folder} is read-only")


def _replace(target: str, data: bytes, old: os.stat_result | None) -> None:
    draft = os.path.join(os.path.dirname(target), f".kstage-{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb") as file:
            if old:
                os.chmod(draft, stat.S_IMODE(old.st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.unlink(draft)


def write_whole(path: FilePath, content: str | bytes, inputs: Iterable[FilePath] = ()) -> None:
    """Write `content` (text as UTF-8) whole or not at all, and never over one of `inputs`.

    A link is followed and a file keeps its permissions. Standard output (also as `-`), a pipe or a device cannot be
    replaced, so it is written to.
    """
    check_output(path, inputs)
    name = _text_path(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with naming(f"cannot write {name}"):
        status = None if name == "-" else _status(name)
        for number, stream in ((1, sys.stdout), (2, sys.stderr)):
            if (name == "-" or (status and _is_file(status, number))) and hasattr(stream, "buffer"):
                stream.flush()
                stream.buffer.write(data)
                stream.buffer.flush()
                return
        if status and not stat.S_ISREG(status.st_mode):
            with open(name, "wb") as file:
                file.write(data)
        else:
            _replace(os.path.realpath(name), data, status)
