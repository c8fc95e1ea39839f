"""Files are read within limits, and written whole or not at all."""

import os

import pytest

from exact.errors import InputError
from exact.readers.files import read_json
from proofs_check.shared.json_text import MAX_FILE_BYTES

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permission bits")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": [1, 2', "line 1, column 12: not valid JSON.*cut off"),
        ('{"a": "te', "cut off"),
        ('{"a": 1,\n}', "comma"),
        ('// note\n{"a": 1}', "JSON has no comments"),
        ("{'a': 1}", "straight double quotes"),
        ('{"a": {"a": "}\\"{", "b": 1},\n"b": 1,\n"\\u0061": 2}', "line 3: the key 'a' is repeated"),
        ("[" * 1_000_000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_json(saved, text, message):
    with pytest.raises(InputError, match=rf"input\.txt: .*{message}"):
        read_json(saved(text))


def test_files_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"absent\.json: No such file"):
        read_json(tmp_path / "absent.json")
    with pytest.raises(InputError, match=tmp_path.name):
        read_json(tmp_path)
    with pytest.raises(InputError, match="expected the path of a file, found a value of type int"):
        read_json(0)


def test_the_size_limit(tmp_path):
    with open(tmp_path / "large", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="past the limit of 256 MiB"):
        read_json(tmp_path / "large")
