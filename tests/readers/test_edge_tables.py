"""What the columns of a CSV edge list mean."""

import json
from fractions import Fraction

import pytest

import exact


def batches(instance):
    return [[arrival.id for arrival in batch] for batch in instance.stages]


def test_matching_with_values_on_the_first_row_only(read):
    table = "stage,online,offline,weight,capacity,count\n1,u1,a,3/2,2,4\n,u1,b,0.1,,\n2,u2,a\n"
    assert read(table).to_dict() == {
        "format": "kstage.instance/1",
        "model": "matching",
        "offline": [{"id": "a", "weight": "3/2", "capacity": "2"}, {"id": "b", "weight": "1/10"}],
        "stages": [[{"id": "u1", "neighbors": ["a", "b"], "count": "4"}], [{"id": "u2", "neighbors": ["a"]}]],
    }


def test_configurations_gather_their_offers(read):
    table = "stage,online,configuration,offline,price,amount,capacity\n1,u,c,a,0.7,2,5\n1,u,d,a,1,,\n1,u,c,b,3,1,1\n"
    document = read(table).to_dict()
    assert document["offline"] == [{"id": "a", "capacity": "5"}, {"id": "b"}]
    assert document["stages"][0][0]["configurations"] == [
        {"id": "c", "offers": [{"to": "a", "price": "7/10", "amount": "2"}, {"to": "b", "price": "3"}]},
        {"id": "d", "offers": [{"to": "a", "price": "1"}]},
    ]


def test_a_bid_is_an_amount_at_price_one(read):
    bids = read("stage,online,offline,bid,budget\n1,q,a,0.4,10\n1,q,b,2,7\n")
    offers = read("stage,online,configuration,offline,price,amount,capacity\n1,q,a,a,1,0.4,10\n1,q,b,b,1,2,7\n")
    assert bids == offers
    assert bids.model == "configuration"


def test_rows_for_what_has_no_edge(read):
    instance = read("stage,online,offline,weight\n,,lonely,5\n1,u1,,\n2,,,\n3,u2,a,1\n")
    assert batches(instance) == [["u1"], [], ["u2"]]
    assert (instance.offline[0].id, instance.offline[0].weight) == ("lonely", 5)
    assert instance.stages[0][0].choices == ()


@pytest.mark.parametrize("label", ["{}", "{}.0", "stage {}", "Day{}", "2024-03-{:02}"])
def test_stage_10_comes_after_stage_9(read, label):
    order = sorted(range(1, 12), key=str)
    table = "stage,online,offline\n" + "".join(f"{label.format(k)},u{k},a\n" for k in order)
    assert batches(read(table)) == [[f"u{k}"] for k in range(1, 12)]


def test_ids_stay_text(read):
    names = ["007", "7", "NA", "null", "1e3", "1.0", "TRUE", "#1", "=1+1", "a_b%", "$x$", "[red]", "'t Hooft"]
    instance = read("online,offline\n" + "".join(f"{name},{name}\n" for name in names))
    assert [vertex.id for vertex in instance.offline] == batches(instance)[0] == names


def test_stages_cut_the_arrivals_in_order(read):
    table = "online,offline\n" + "".join(f"u{i},a\n" for i in (5, 3, 1, 2, 4))
    assert batches(read(table, stages=2)) == [["u5", "u3", "u1"], ["u2", "u4"]]
    assert batches(read("stage,online,offline\n2,x,a\n1,y,a\n1,z,a\n", stages=3)) == [["y"], ["z"], ["x"]]


def test_no_digit_is_lost(read):
    assert read(f"online,offline,weight\nu,a,0.{'3' * 5000}\n").offline[0].weight == Fraction(10**5000 // 3, 10**5000)


@pytest.mark.parametrize(
    ("table", "note"),
    [
        ("online,offline\nu,a\n", "all arrivals form one batch; --stages K"),
        ("stage,online,offline\n10,u,a\n20,v,a\n", "give only the order and K = 2"),
        ("stage,online,offline,weight\n1,u,a,2\n1,u,b,\n1,u,c,\n", "no weight is given for 'b' and 1 more; assumed 1"),
        ("stage,online,offline,colour\n1,u,a,red\n", "ignored the column 'colour'"),
        ("source,stage,online,offline\nweb,1,u,a\n", "ignored the column 'source'"),
        ("stage,online,offline,bid\n1,u,a,2\n", "assumed a budget of 1"),
        ("1,v,b\nstage,online,offline\n1,u,a\n", "the header is on line 2"),
        ("stage,online,offline\n1,u,a\n,,b\n", "line 3 has no online id"),
    ],
)
def test_assumptions_are_said(notes, table, note):
    assert note in notes(table)


def test_a_complete_table_needs_no_note(notes):
    assert notes("stage,online,offline,weight\n0,u,a,2\n1,v,a,\n") == ""


def test_python_callers_get_warnings_in_their_own_terms(saved):
    with pytest.warns(UserWarning, match="stages=K cuts them") as caught:
        exact.load(saved("online,offline\nu,a\n"))
    assert caught[0].filename == __file__


HEAD = "stage,online,offline,weight\n"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (HEAD + "1,u,a,2\n2,v,a,3\n", "line 3, weight: 'a' has 3 here but 2 at line 2; a weight belongs to the vertex"),
        (HEAD + "1,u,a,2\n2,v,a,3\n", "use price instead"),
        (HEAD + "1,u,a,2\n2,u,b,3\n", "line 3, stage: 'u' has 2 here but 1 at line 2"),
        (HEAD + "1,u,a,2\n1,u,a,2\n", "line 3, offline: the edge from 'u' to 'a' is repeated"),
        (HEAD + "1,u,a,-2\n", "line 2, weight: -2 is negative"),
        (HEAD + "1,u,a,−2\n", "line 2, weight: -2 is negative"),
        (HEAD + "1,u,a,NaN\n", "line 2, weight: 'NaN' is not a number"),
        (HEAD + "1,u,a,true\n", "line 2, weight: 'true' is not a number"),
        (HEAD + "1,u,a,10²\n", "line 2, weight: '10²' is not a number"),
        (HEAD + "1,u,a,1/0\n", "line 2, weight: '1/0' divides by zero"),
        (HEAD + "1,u,a,1e999999999\n", "line 2, weight: the exponent of '1e999999999' is past the limit of 10,000"),
        (HEAD + "1,u,a,1,5\n", "line 2: found 5 cells under a header of 4"),
        (HEAD + "1.5,u,a,1\n", "line 2, stage: '1.5' is not a whole number"),
        (HEAD + "1,u,a,1\nday 2,v,a,1\n", "line 3, stage: expected a number, as in the rows before"),
        (HEAD + "1,u,a,1\n,v,a,1\n", "line 3, stage: no row gives the stage of 'v'"),
        (HEAD + "1,,a,1\n", "line 2, online: the cell is empty"),
        (HEAD + "1,u,a,1\nTotal,,,1\n", "line 3, offline: the cell is empty, but the row gives a value for weight"),
        (HEAD + "1,u,a,1\n2,v", "line 3: expected 4 cells, found 2; the file may be cut off"),
        (HEAD + "1,u,a,1\n1,u,b,1\n2,v,c", "line 4: the last row alone is short and has no line end"),
        (HEAD + '1,u,"a,1\n2,v,a,1\n', "line 2: a quote is never closed"),
        (HEAD, "there are no rows of data"),
        (HEAD + "".join(f"{k},u{k},a,1\n" for k in range(10_001)), "10,001, which is past the limit of 10,000"),
        ("stage,online,offline,wieght\n1,u,a,2\n", "line 1: unknown column 'wieght'; did you mean 'weight'?"),
        ("stage,onlin,offline\n1,u,a\n", "line 1: unknown column 'onlin'; did you mean 'online'?"),
        ("stage,left,offline\n1,u,a\n", "line 1: the column 'online' is missing"),
        ("online,offline,Offline\nu,a,b\n", "the columns 'offline' and 'Offline' both give the offline"),
        ("online,offline,weight,price\nu,a,1,1\n", "the columns 'weight' and 'price' do not go together"),
        ("online,offline,amount\nu,a,1\n", "needs a column 'price'"),
        ("online,offline,price\nu,a,\n", "line 2, price: the cell is empty"),
        ("online,offline,price\nu,a,1\nu,a,2\n", "line 3, offline: the offer from 'u' to 'a' is repeated"),
        ("1,u,a\n2,v,a\n", "found no header"),
    ],
    ids=lambda text: text[-40:],
)
def test_bad_tables(refusal, table, message):
    assert message in refusal(table, "input.csv")


def test_values_is_refused_for_a_document(refusal):
    assert "this file names its own values" in refusal(json.dumps(exact.example("weighted").to_dict()), values="price")
