"""Batches by time: `--window` forms the batches that pandas's `resample` does, and never reorders the arrivals."""

import json
import warnings
from datetime import timedelta

import networkx
import pandas
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.cli.inputs import Reading

RIDES = """stage,online,offline
2024-03-01 08:50,late,a
2024-03-01 08:07,first,a
2024-03-01 08:07,first,b
2024-03-01 08:15,third,b
2024-03-01 08:14:59.999,second,a
"""
QUARTERS = [["first", "second"], ["third"], [], ["late"]]


def batches(instance):
    return [[arrival.id for arrival in batch] for batch in instance.stages]


def table(*times):
    return "stage,online,offline\n" + "".join(f'"{time}",u{n},a\n' for n, time in enumerate(times))


@pytest.mark.slow
@settings(max_examples=120)
@given(
    st.sampled_from(["15min", "7min", "1h", "1h30min", "5h", "36h", "1D", "2D", "1W", "2W"]),
    st.sampled_from([None, "UTC", "America/New_York", "Asia/Kathmandu"]),
    # New York's clocks change on 10 March and on 3 November.
    st.sampled_from(["2024-03-09", "2024-11-02", "1969-12-30"]),
    st.lists(st.integers(0, 300) | st.integers(0, 2000), min_size=1, max_size=8),
)
def test_the_windows_are_those_of_pandas(window, zone, start, steps):
    times = pandas.Timestamp(start, tz=zone) + pandas.to_timedelta([15 * step for step in steps], unit="min")
    frame = pandas.DataFrame({"stage": times, "online": [f"u{n}" for n in range(len(steps))], "offline": "a"})
    ordered = frame.sort_values("stage", kind="stable")
    sizes = ordered.resample(window, on="stage").size()
    instance = exact.from_rows(frame, window=window)
    assert [len(batch) for batch in instance.stages] == list(sizes)
    assert [arrival.id for arrival in instance.arrivals()] == list(ordered["online"])


@pytest.mark.parametrize("window", ["15min", "15 minutes", "900s", "0.25h", timedelta(minutes=15)])
def test_a_window_holds_its_start_and_an_empty_one_is_a_batch(read, notes, window):
    assert batches(read(RIDES, window=window)) == QUARTERS
    assert not notes(RIDES, window=window)


@pytest.mark.parametrize(
    "times",
    [
        ("2024-03-01T08:07:00Z", "2024-03-01T08:50:00Z"),
        ("2024-03-01 08:07+05:45", "2024-03-01 08:50+05:45"),
        ("2024/3/1 8:07", "2024/3/1 8:50"),
        ("03/13/2024 12:07:00 PM", "03/13/2024 12:50:00 PM"),
        ("13.03.2024 23:37", "14.03.2024 00:20"),
        ("01/Mar/2024:08:07:00 +0000", "01/Mar/2024:08:50:00 +0000"),
        ("March 1, 2024 8:07 am", "March 1, 2024 8:50 am"),
        ("08:07", "08:50"),
    ],
)
def test_times_as_logs_write_them(read, times):
    assert batches(read(table(*times), window="15min")) == [["u0"], [], [], ["u1"]]


def test_a_plain_number_serves_for_numbers(read):
    text = table(1709280420, 1709280899.5, 1709283000)
    assert batches(read(text, window=900)) == batches(read(text, window="900")) == [["u0", "u1"], [], [], ["u2"]]
    assert batches(read(table(0.1, 0.3), window=0.1)) == [["u0"], [], ["u1"]]


@pytest.mark.parametrize(
    ("text", "window", "message"),
    [
        (RIDES, "900", "is a plain number, but the stages are times"),
        (RIDES, "1ms", "past the limit of 10,000; choose a wider window"),
        (table(1, 2), "1h", "is a length of time, but the stages are numbers"),
        (table("01/02/2024", "01/03/2024"), "1D", "line 2, stage: '01/02/2024' may have the day or the month first"),
        (table("2024-03-01 08:00Z", "2024-03-01 09:00"), "1h", "line 3, stage: expected a time with a zone"),
        (table("2024-02-30"), "1D", "'2024-02-30' is not a date"),
        ("online,offline\nu,a\n", "1h", "there is no stage column"),
    ],
)
def test_a_window_that_does_not_fit_the_file(refusal, text, window, message):
    assert message in refusal(text, window=window)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": "1M"}, "expected a length of time"),
        ({"window": "soon"}, "expected a length of time"),
        ({"window": "0min"}, "must be above 0"),
        ({"window": timedelta(minutes=-1)}, "must be above 0"),
        ({"window": "1h", "stages": 2}, "give one of them"),
    ],
)
def test_bad_windows(read, options, message):
    with pytest.raises(exact.InputError, match=message):
        read(RIDES, **options)


def test_a_stage_for_nearly_every_arrival_suggests_a_window(notes):
    assert "4 stages of 4 arrivals; --window 15min" in notes(RIDES)
    assert "--window 900" in notes(table(1709280420, 1709280899, 1709283000))
    assert not notes(table(*["2024-03-01", "2024-03-02", "2024-03-03"] * 2))


def test_a_graph_takes_a_window():
    graph = networkx.Graph([("u", "a"), ("v", "a")])
    networkx.set_node_attributes(graph, {"u": "2024-03-01 10:00", "v": "2024-03-01 08:59"}, "stage")
    with warnings.catch_warnings(action="error"):
        assert batches(exact.from_networkx(graph, window="1h")) == [["v"], [], ["u"]]


def test_an_online_policy_earns_the_same_under_every_window(kstage):
    runs = [
        json.loads(kstage("solve", "-", "--window", window, "--policy", "online-greedy", "--json", stdin=RIDES).out)
        for window in ("1min", "15min", "1D")
    ]
    assert [len(run["instance"]["stages"]) for run in runs] == [44, 4, 1]
    assert runs[0]["allocation"] == runs[1]["allocation"] == runs[2]["allocation"]


def test_a_log_of_arrivals_takes_a_window(saved):
    types = str(saved("online,offline\nx,a\ny,a\n"))
    log = str(saved("when,online\n08:40,x\n08:01,x\n08:02,y\n08:03,x\n", "log.csv"))
    reading = Reading(arrivals=log, columns=["stage=when"])
    instances = reading.load_each(types, windows=["15min", "1h"]) + reading.load_each(types, stages=[1, 2])
    assert batches(instances[0]) == [["x@1", "y@1"], [], ["x@3"]]
    assert [instance.K for instance in instances] == [3, 1, 1, 2]
    for instance in instances:
        assert [arrival.id for arrival in instance.in_order().arrivals()] == ["x#1", "y#2", "x#3", "x#4"]


def test_export_takes_a_window(kstage):
    assert kstage("export", "-", "--window", "15min", stdin=RIDES).out == kstage("export", "-", stdin=RIDES).out != ""


def test_several_batchings_give_each_note_once(saved, capsys):
    path = str(saved(RIDES + "2024-03-01 08:50,late,A\n"))
    assert [instance.K for instance in Reading().load_each(path, stages=[1, 3])] == [1, 3]
    assert capsys.readouterr().err.count("note:") == 1
    assert [instance.K for instance in Reading().load_each(path, windows=["15min", "1h"])] == [4, 1]
    assert capsys.readouterr().err.count("note:") == 1
