"""Allocations written as CSV, and read as other programs write them."""

import csv
import io
import json
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact
from exact.readers.allocations import load_allocation, read_allocation
from exact.readers.detection import Source
from exact.readers.files import decode
from exact.readers.options import Options
from exact.writers.allocation_csv import allocation_csv


def parse_allocation(text, name):
    return read_allocation(Source(name, text), None, Options(), [])


def written(allocation):
    names = dict.fromkeys(name for amounts in allocation.values() for name in amounts)
    batch = [{"id": name, "neighbors": list(amounts)} for name, amounts in allocation.items()]
    document = {"model": "matching", "offline": [{"id": name} for name in names], "stages": [[], batch]}
    return allocation_csv(exact.Instance.from_dict(document), allocation)


def test_the_columns():
    text = written({"u1": {"a": Fraction(1, 3), "b": Fraction(0), "c": Fraction(2)}})
    assert text.splitlines() == ["stage,online,offline,amount,exact", "2,u1,a,0.333333333333333,'1/3", "2,u1,c,2,2"]


def test_the_configuration_model_names_its_choices():
    instance = exact.example("weighted").as_configuration()
    allocation = {"u1": {"v1": Fraction(1, 2)}}
    text = allocation_csv(instance, allocation)
    assert text.startswith("stage,online,configuration,amount,exact")
    assert parse_allocation(text, "out.csv") == allocation


@pytest.mark.parametrize(
    "name",
    ["=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1", "007", "1e5", "1.10", "3/4", "12:30", "MARCH1", "TRUE", "9" * 16],
)
def test_what_a_spreadsheet_would_convert_is_marked_as_text(name):
    assert list(csv.reader(io.StringIO(written({name: {name: Fraction(1)}}))))[1][1:3] == [f"'{name}"] * 2


@pytest.mark.parametrize("name", ["a_b%", "$x$", "[red]", "u1", "e1", "17", "NA", 'a,"b"'])
def test_other_ids_are_written_as_they_are(name):
    assert list(csv.reader(io.StringIO(written({name: {name: Fraction(1)}}))))[1][1:3] == [name] * 2


def test_excel_is_told_of_utf8():
    assert written({"Zoë": {"a": Fraction(1)}}).startswith("\ufeffstage")


IDS = st.text("'\"=, ;\t\r\n\0\xa0#01ae\u0301\ufeff", min_size=1, max_size=4) | st.text(min_size=1)


@pytest.mark.slow
@given(st.dictionaries(IDS, st.dictionaries(IDS, st.fractions().filter(bool), min_size=1, max_size=3), max_size=3))
def test_csv_reads_back_unchanged(allocation):
    assert parse_allocation(decode(written(allocation).encode()), "out.csv") == allocation


def test_long_numbers_lose_no_digit():
    allocation = {"u": {"a": Fraction(1, 7**6000), "b": Fraction(7**6000)}}
    assert parse_allocation(written(allocation), "out.csv") == allocation


@pytest.mark.parametrize(
    "text",
    [
        '{"u1": {"a": 0.6, "b": "-2/5"}}',
        json.dumps({"format": "kstage.run/1", "allocation": {"u1": {"a": "3/5", "b": "-2/5"}}}),
        "online,offline,amount\nu1,a,0.6\nu1,b,-0.4\n",
        "Arrival;Choice;Value\nu1;a;0,6\nu1;b;-0,4\n",
        "online,offline,value,amount\nu1,a,9,0.6\nu1,b,9,-0.4\n",
        "user config z\nu1 a 3/5\nu1 b -4e-1\n",
        "stage,online,offline,amount,exact\n1,u1,a,0.6000001,'3/5\n1,u1,b,-0.4,\n",
    ],
)
def test_forms_that_are_read(saved, text):
    assert load_allocation(saved(text)) == {"u1": {"a": Fraction(3, 5), "b": Fraction(-2, 5)}}


def test_an_arrival_may_be_called_format(saved):
    assert load_allocation(saved('{"format": {"a": 1}}')) == {"format": {"a": 1}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"u": {"a": true}}', "arrival 'u', choice 'a': expected a number, found true"),
        ('{"u": {"a": NaN}}', "'NaN' is not a number"),
        ('{"u": {"a": 1,\n"a": 1}}', "line 2: the key 'a' is repeated"),
        ('{"u": "a"}', "arrival 'u': expected an object from choices to amounts"),
        ("[]", "expected an allocation such as"),
        ('{"format": "kstage.run/2"}', "needs a newer kstage"),
        ('{"format": "kstage.instance/1"}', "expected an allocation or 'kstage.run/1'"),
        ("online,offline,amount\nu,a,1\nu,a,1\n", "line 3: the amount from 'u' to 'a' is repeated"),
        ("online,offline,amount\nu,a,\n", "line 2, amount: the cell is empty"),
        ("online,offline,qty\nu,a,2\n", "the column 'amount' is missing, and 'qty' may hold the amounts"),
        ("online,offline,amount,exact\nu,a,0.5,'1/3\n", "line 2: the amount is 1/2 but exact is 1/3"),
        ("online,configuration,offline,amount\nu,c,a,1\n", "'configuration' and 'offline' both give the choice"),
        ("u,a,1\n", "a table whose first row names the columns"),
    ],
)
def test_bad_allocations(saved, text, message):
    path = saved(text)
    with pytest.raises(exact.InputError) as raised:
        load_allocation(path)
    assert str(raised.value).startswith(f"{path}: ")
    assert message in str(raised.value)


STAGED = "stage,online,offline\n1,u,a\n1,u,b\n2,v,a\n"


@pytest.mark.parametrize(
    "text", ["user,item\nu,b\nv,a\nv,a\nw,\n", "u b\nv a\nv a\n", "stage,from,to\n0,u,b\n5,v,a\n5,v,a\n"]
)
def test_rows_with_no_amounts_are_whole_assignments(read, saved, text):
    notes = []
    assert load_allocation(saved(text, "pairs"), read(STAGED), notes) == {"u": {"b": 1}, "v": {"a": 2}}
    assert "each row assigns one whole arrival" in notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("online,offline,chosen\nu,a,false\nu,b,true\n", "'chosen' may hold the amounts"),
        ("online,offline,valid\nu,a,0\n", "'valid' may hold the amounts"),
        ("online,offline,weight\nu,a,0.5\n", "'weight' may hold the amounts"),
        ("online,offline\nЖук,a\n".encode("cp1251"), "a code page had to be assumed"),
    ],
)
def test_allocations_that_may_be_meant_otherwise(read, saved, text, message):
    with pytest.raises(exact.InputError, match=message):
        load_allocation(saved(text, "pairs"), read(STAGED))


def test_a_run_in_other_batches_needs_its_stages(kstage, saved):
    source = saved("u a\nv a\n")
    run = saved(kstage("solve", source, "--stages", 2, "--json").out, "run.json")
    done = kstage("judge", source, run)
    assert (done.code, "the run has K = 2 and the instance K = 1; --stages K" in done.err) == (2, True)
    assert kstage("judge", source, run, "--stages", 2).code == 0


def test_the_instances_chosen_headers_are_known(saved):
    assert load_allocation(saved("s,p,x\na,u,1\n"), columns="online=p,offline=s,price=r") == {"u": {"a": 1}}
    assert load_allocation(saved("online,offline,x\nu,a,1\n"), columns="online=offline,offline=x") == {"u": {"a": 1}}


def test_an_assumed_code_page_fails_no_allocation(kstage, saved):
    files = saved("user,item\nЖук,a\n".encode("cp1251"), "edges.csv"), saved("user,item\nЖук,a\n", "pairs.csv")
    done = kstage("judge", *files)
    assert (done.code, "a code page had to be assumed; name it with --encoding" in done.err) == (2, True)
    assert kstage("judge", *files, "--encoding", "cp1251").code == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stage,online,offline\n1,u,a\n1,v,a\n", r"'u' and 'v' in one stage, but the instance \(K = 2\).*--stages K"),
        ("stage,online,offline\n2,u,a\n1,v,a\n", "'v' and 'u' in this order, but"),
    ],
)
def test_other_stages_stop_unless_the_instances_file_states_its_own(read, saved, text, message):
    with pytest.raises(exact.InputError, match=message):
        load_allocation(saved(text, "pairs"), read("u a\nv a\n", stages=2), stages=2)
    notes = []
    assert load_allocation(saved(text, "pairs"), read(STAGED), notes) == {"u": {"a": 1}, "v": {"a": 1}}
    assert re.search(message, notes[-1])
