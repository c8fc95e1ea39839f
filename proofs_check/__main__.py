"""`python -m proofs_check FILE`: check a certificate with nothing but the standard library."""

import argparse
import errno
import gc
import json
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from proofs_check import Rejected, check
from proofs_check.shared.json_text import MAX_FILE_BYTES, parse_json
from proofs_check.shared.refusals import Unreadable
from proofs_check.support.guard import DEFAULT_SECONDS

_SECONDS_BETWEEN_REPORTS = 5


def _read(path: str) -> str:
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise Unreadable(f"the file is past the limit of {MAX_FILE_BYTES // 2**20} MiB")
        return data.decode(json.detect_encoding(data))
    except OSError as error:
        raise Unreadable(error.strerror) from None
    except UnicodeDecodeError as error:
        raise Unreadable(f"byte {error.start} is not valid {error.encoding}") from None


def main() -> int:
    parser = argparse.ArgumentParser("python -m proofs_check", description="Check a run, table or LP certificate.")
    parser.add_argument("file", help="the certificate, or - for standard input")
    parser.add_argument("--unlimited", action="store_true", help="lift the limits of time, memory and size")
    parser.add_argument(
        "--time-limit", type=float, metavar="SECONDS", help=f"give up after this long (default: {DEFAULT_SECONDS})"
    )
    options = parser.parse_args()
    if options.time_limit is not None and not options.time_limit > 0:
        parser.error("--time-limit must be a positive number of seconds")
    path = options.file
    gc.disable()  # Checking makes many objects and no cycles.
    try:
        with _showing_progress():
            lines = check(parse_json(_read(path)), unlimited=options.unlimited, time_limit=options.time_limit)
    except Unreadable as error:
        return _end(2, f"error: {path}: {error}")
    except MemoryError:
        return _end(2, f"error: {path}: there is not enough memory to read it")
    except Rejected as error:
        return _end(1, f"rejected: {error}")
    try:
        _write(sys.stdout, "\n".join(["Accepted.", *lines]))
    except OSError as error:
        return 2 if isinstance(error, BrokenPipeError) else _end(2, f"error: cannot write the output: {error.strerror}")
    return 0


@contextmanager
def _showing_progress() -> Iterator[None]:
    """Say on standard error, every few seconds, that the work inside is still going on."""
    done = threading.Event()

    def report() -> None:
        seconds = 0
        while not done.wait(_SECONDS_BETWEEN_REPORTS):
            seconds += _SECONDS_BETWEEN_REPORTS
            with suppress(OSError):
                _write(sys.stderr, f"checking ({seconds} s)")

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield
    finally:
        done.set()
        reporter.join()


def _end(code: int, message: str) -> int:
    with suppress(OSError):
        _write(sys.stderr, message)
    return code


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None:
        raise OSError(errno.EBADF, "it is closed")
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError:
        # Python would flush again as it exits, and change the exit code.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


if __name__ == "__main__":
    sys.exit(main())
