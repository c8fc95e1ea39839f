import json
from fractions import Fraction as F

import pytest
from mpmath import mp

import exact
from tests.test_schemas import validate


@pytest.mark.slow
def test_the_vectors(kstage, tmp_path):
    folder = tmp_path / "new" / "vectors"
    outcome = kstage("vectors", folder, "--json")
    validate(index := json.loads(outcome.out))
    assert outcome.code == 0 and json.loads((folder / "kstage-vectors.json").read_text()) == index
    assert sorted(path.name for path in folder.iterdir()) == sorted([*index["files"], "kstage-vectors.json"])
    vectors = {name.removesuffix(".json"): json.loads((folder / name).read_text()) for name in index["files"]}

    for vector in list(vectors.values())[::5]:
        validate(vector)
        allocation = {i: shares for stage in vector["stages"] for i, shares in stage["allocation"].items()}
        found = exact.judge(exact.Instance.from_dict(vector["instance"]), allocation, "1e-50")
        assert found.ok and F(vector["optimum"]["lower"]) <= found.optimum <= F(vector["optimum"]["upper"])
    for vector in vectors.values():
        assert vector["stages"][-1]["loads"] == []
        for bounds in (entry for stage in vector["stages"] for entry in (stage["value"], *stage["loads"])):
            assert 0 <= F(bounds["upper"]) - F(bounds["lower"]) <= F(1, 10**18)

    assert vectors["matching-weighted"]["stages"][0]["loads"][0] == {
        "vertex": "v1",
        "price": "3",
        "lower": "0.75",
        "upper": "0.75",
    }
    # With weights 2 and 1 at degree 2, equal gains mean y² + 8y − 6 = 0.
    load = vectors["matching-degrees-3"]["stages"][0]["loads"][0]
    with mp.workdps(40):
        assert mp.mpf(load["lower"]) < mp.sqrt(22) - 4 < mp.mpf(load["upper"])


def test_a_file_is_not_a_folder(kstage, tmp_path):
    (path := tmp_path / "file").write_text("kept")
    outcome = kstage("vectors", path)
    assert (outcome.code, path.read_text()) == (2, "kept") and "it is not a folder" in outcome.err
