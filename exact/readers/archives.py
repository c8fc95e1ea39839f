"""Compressed files and archives of one file. They are known by their first bytes, and unpacked within the limit."""

import bz2
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from exact.errors import InputError
from proofs_check.shared.json_text import MAX_FILE_BYTES

_CHUNK = 2**16
_LAYERS = 3
_STREAMS: dict[str, tuple[bytes, Callable[[], Any]]] = {
    "gzip": (rb"\x1f\x8b", lambda: zlib.decompressobj(31)),
    "bzip2": (rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90|.{0,5}\Z)", bz2.BZ2Decompressor),
    "xz": (rb"\xfd7zXZ", lzma.LZMADecompressor),
}
_OTHERS = {
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!\x1a": "RAR",
    b"\x1f\x9d": "compress",
    b"\x04\x22\x4d\x18": "LZ4",
}
_ZIP_METHODS = (
    zipfile.ZIP_STORED,
    zipfile.ZIP_DEFLATED,
    zipfile.ZIP_BZIP2,
    zipfile.ZIP_LZMA,
    getattr(zipfile, "ZIP_ZSTANDARD", None),
)
_OTHER_ZIP_METHODS = {9: "Deflate64", 93: "Zstandard", 95: "xz", 98: "PPMd"}
# What file managers add to an archive of one file.
_LITTER = re.compile(r"(?:^|/)(?:__MACOSX/|\._|\.DS_Store$|Thumbs\.db$)")
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


def require_within_limit(size: int, what: str = "unpacked, the file") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"{what} is past the limit of {MAX_FILE_BYTES // 2**20} MiB")


def _inflate(data: bytes, kind: str) -> bytes:
    """Streams may follow one another. The library's file objects would drop a damaged later one without a word."""
    parts, size, stream = [], 0, None
    for start in range(0, len(data), _CHUNK):
        rest = data[start : start + _CHUNK]
        while rest := rest if stream else rest.lstrip(b"\0"):
            stream = stream or _STREAMS[kind][1]()
            try:
                parts.append(stream.decompress(rest, MAX_FILE_BYTES + 1 - size))
            except _DAMAGE as error:
                place = f"bytes {start:,} to {min(start + _CHUNK, len(data)):,}"
                raise InputError(f"{place}: the {kind} data is damaged ({error})") from None
            require_within_limit(size := size + len(parts[-1]))
            rest, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise InputError(f"byte {len(data):,}: the {kind} data ends too soon; the file is cut off")
    return b"".join(parts)


@contextmanager
def _damage(place: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, RuntimeError, OverflowError) as error:
        raise InputError(f"{place} is damaged or cut off ({error})") from None


def _only(names: list[str], kind: str) -> str:
    names = [name for name in names if not _LITTER.search(name)]
    if len(names) != 1:
        listed = f" ({', '.join(map(repr, names[:10]))}); unpack the one that is meant" if names else ""
        raise InputError(f"the {kind} archive holds {len(names):,} files{listed}")
    return names[0]


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    """zipfile unpacks no more than the size that the archive states, and checks the result."""
    entry = archive.getinfo(name)
    if entry.flag_bits & 1:
        raise InputError(f"{name!r} in the zip archive needs a password; unpack it first")
    if entry.compress_type not in _ZIP_METHODS:
        method = _OTHER_ZIP_METHODS.get(entry.compress_type, f"method {entry.compress_type}")
        cause = f"uses {method} compression, which is not supported"
        raise InputError(f"{name!r} in the zip archive {cause}; unpack it first")
    require_within_limit(entry.file_size)
    with _damage(f"{name!r} in the zip archive"), archive.open(name) as file:
        return b"".join(iter(lambda: file.read(_CHUNK), b""))


def _unzip(data: bytes) -> tuple[bytes, str] | None:
    """None for a workbook, once its parts have proved sound and small enough."""
    with _damage("the list of contents at the end of the zip archive or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [entry.filename for entry in archive.infolist() if not entry.filename.endswith("/")]
    if {"[Content_Types].xml", "xl/workbook.xml", "META-INF/manifest.xml"} & set(names):
        require_within_limit(sum(entry.file_size for entry in archive.infolist()))
        for name in names:
            _member(archive, name)
        return None
    name = _only(names, "zip")
    return _member(archive, name), name


def _untar(data: bytes) -> tuple[bytes, str]:
    with _damage("the tar archive"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        name = _only([entry.name for entry in archive if entry.isfile()], "tar")
        require_within_limit(archive.getmember(name).size)
        return (archive.extractfile(name) or io.BytesIO()).read(), name


def unpack(data: bytes, name: str) -> tuple[bytes, str]:
    """The file inside, and its name. Any other file, a workbook included, is returned as it is."""
    for _ in range(_LAYERS + 1):
        if kind := next((kind for kind, (start, _) in _STREAMS.items() if re.match(start, data, re.DOTALL)), None):
            data, name = _inflate(data, kind), re.sub(r"(?i)\.(?:gz|gzip|bz2|xz)$", "", name)
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")) and (inside := _unzip(data)):
            data, name = inside
        elif data.startswith((b"ustar\0", b"ustar  \0"), 257):
            data, name = _untar(data)
        elif kind := next((kind for start, kind in _OTHERS.items() if data.startswith(start)), None):
            raise InputError(f"the file is packed with {kind}; unpack it, or use gzip, bzip2, xz or zip")
        else:
            return data, name
    raise InputError(f"the file is packed more than {_LAYERS} times over; unpack it first")
