"""The `kstage.instance/1` reader and writer."""

import json
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest

import exact
from proofs_check.shared.json_text import parse_json

MATCHING = """{"format": "kstage.instance/1", "model": "matching",
 "offline": [{"id": "a", "weight": "3/2", "capacity": 1}, {"id": "b"}],
 "stages": [[{"id": "u1", "neighbors": ["a", "b"], "count": 1}], [{"id": "u2", "neighbors": ["a"]}]]}"""
CONFIGURATION = """{"format": "kstage.instance/1", "model": "configuration",
 "offline": [{"id": "a", "capacity": 5}],
 "stages": [[{"id": "u1", "configurations": [{"id": "c1", "offers": [{"to": "a", "price": 0.7, "amount": 2}]}]}]]}"""


def read(text):
    return exact.Instance.from_dict(parse_json(text))


@pytest.mark.parametrize("text", [MATCHING, CONFIGURATION])
def test_what_is_written_reads_back(text):
    instance = read(text)
    assert read(json.dumps(instance.to_dict())) == instance == exact.Instance.from_dict(json.loads(text))


@pytest.mark.parametrize("price", [0.7, "0.7", "7/10", "7e-1", Fraction(7, 10), Decimal("0.7"), numpy.float32(0.7)])
def test_numbers_are_exact(price):
    document = json.loads(CONFIGURATION)
    document["stages"][0][0]["configurations"][0]["offers"][0]["price"] = price
    assert exact.Instance.from_dict(document).stages[0][0].choices[0].offers[0].price == Fraction(7, 10)


def test_integers_past_pythons_limit():
    instance = read(MATCHING.replace('"3/2"', "1" + "0" * 5000))
    assert instance.offline[0].weight == 10**5000
    assert instance.to_dict()["offline"][0]["weight"] == "1" + "0" * 5000


def test_zeros_and_empty_parts_are_valid():
    instance = read(MATCHING.replace('"3/2"', "0").replace('["a"]}]', "[]}], []"))
    assert (instance.K, instance.offline[0].weight, instance.stages[1][0].choices) == (3, 0, ())


def test_an_integer_id_stands_for_its_digits():
    assert read(MATCHING.replace('"a"', "7")) == read(MATCHING.replace('"a"', '"7"'))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (MATCHING, '"3/2"', "-1", "offline[0].weight (vertex 'a'): -1 is negative"),
        (MATCHING, '"3/2"', "NaN", "offline[0].weight (vertex 'a'): 'NaN' is not a number"),
        (MATCHING, '"3/2"', '"1/0"', "'1/0' divides by zero"),
        (MATCHING, '"3/2"', "true", "expected a number, found true"),
        (MATCHING, '"3/2"', "null", "expected a number, found null"),
        (MATCHING, '"3/2"', "1e999999999", "the exponent of '1e999999999' is past the limit of 10,000"),
        (MATCHING, '"3/2"', "9" * 200_001, "a number of 200,001 characters is past the limit of 200,000"),
        (MATCHING, '"count": 1', '"count": -1', "stages[0][0].count: -1 is negative (arrival 'u1')"),
        (MATCHING, '"weight"', '"wieght"', "offline[0]: unknown field 'wieght'; did you mean 'weight'?"),
        (
            MATCHING,
            '"neighbors"',
            '"neighbours"',
            "stages[0][0]: unknown field 'neighbours'; did you mean 'neighbors'?",
        ),
        (MATCHING, '"id": "b"', "", "offline[1]: the field 'id' is missing"),
        (MATCHING, '"id": "b"', '"id": "a"', "offline[1].id: the offline id 'a' is repeated"),
        (MATCHING, '"u2"', '"u1"', "stages[1][0].id: the arrival id 'u1' is repeated"),
        (MATCHING, '"u2"', "NaN", "stages[1][0].id: expected an id, found the number NaN"),
        (MATCHING, '"u2"', '"\\ud800"', "is not valid Unicode"),
        (MATCHING, '["a"]', '["z"]', "stages[1][0].neighbors[0]: unknown offline id 'z'"),
        (MATCHING, '["a"]', '["a", "a"]', "stages[1][0].neighbors[1]: the offline id 'a' is repeated"),
        (MATCHING, '["a"]', '"a"', "stages[1][0].neighbors: expected a list, found 'a'"),
        (MATCHING, "instance/1", "instance/2", "a newer version of the format needs a newer kstage"),
        (MATCHING, '"matching"', '"adwords"', "model: expected 'matching' or 'configuration', found 'adwords'"),
        (MATCHING, '"stages": [', '"stages": [' + "[]," * 9_999, "from 1 to 10,000, found 10001"),
        (CONFIGURATION, '"capacity"', '"weight"', "the configuration model has no weights"),
        (CONFIGURATION, '"to": "a"', '"to": "z"', "configurations[0].offers[0].to: unknown offline id 'z'"),
        (CONFIGURATION, '"price": 0.7, ', "", "configurations[0].offers[0]: the field 'price' is missing"),
        (CONFIGURATION, '[{"id": "c1"', '[{"id": "c1", "offers": []}, {"id": "c1"', "id 'c1' is repeated"),
    ],
    ids=lambda text: text[-25:],
)
def test_bad_documents(text, old, new, message):
    with pytest.raises(exact.InputError) as raised:
        read(text.replace(old, new))
    assert message in str(raised.value)
