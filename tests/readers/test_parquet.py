"""A frame that is saved as Parquet reads as `from_rows` reads that frame."""

import warnings
from fractions import Fraction

import pandas
import pyarrow
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.readers.detection import Source
from exact.readers.loading import finish, main_contents, read_options

DAYS = ["day 1", "day 2", "day 3"]
TIMES = list(pandas.date_range("2024-03-10", periods=3, freq="7h", tz="America/New_York"))
# The values and the types that each column may have.
COLUMNS = {
    "stage": [
        ([1, 2, 5], ["int64", "float32", "Int8", "category"]),
        (DAYS, ["str", "category", *(pandas.CategoricalDtype(order, ordered=True) for order in (DAYS, DAYS[::-1]))]),
        (TIMES, ["datetime64[ns, America/New_York]", "category"]),
        ([0, 90, 7200], ["timedelta64[s]"]),
    ],
    "online": [
        (["u", " v", "e\u0301", "a\xa0b", "007"], ["str", "object", "category"]),
        (range(9), ["int64", "float64"]),
    ],
    "offline": [(["a", "b", "c", None], ["str", "category"]), ([1, 2, 3, None], ["float32", "Int64"])],
    "price": [([0.1, 2, 1 / 3], ["float64", "float32", "Float64"]), (["1/3", "0.5"], ["str"])],
}


@st.composite
def frames(draw):
    size = draw(st.integers(1, 3))
    frame = pandas.DataFrame()
    for name in draw(
        st.permutations(["online", "offline", *draw(st.lists(st.sampled_from(["stage", "price"]), unique=True))])
    ):
        values, kinds = draw(st.sampled_from(COLUMNS[name]))
        cells = draw(st.lists(st.sampled_from(values), min_size=size, max_size=size))
        frame[name] = pandas.Series(cells).astype(draw(st.sampled_from(kinds)))
    if levels := draw(st.lists(st.sampled_from(list(frame.columns)), unique=True, max_size=2)):
        return frame.set_index(levels, drop=draw(st.booleans()))
    labels = draw(st.sampled_from([range(size), range(2 * size, 0, -2), [7, 3, 4][:size]]))
    return frame.set_axis(labels).rename_axis(draw(st.sampled_from([None, "stage", "online", "count", "id"])))


def outcome(read):
    """The instance, or None if it is refused."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return read()
    except exact.InputError:
        return None


@pytest.mark.slow
@settings(max_examples=250)
@given(frames(), st.sampled_from([None, None, "online=1,offline=2"]))
def test_a_saved_frame_reads_as_the_frame(frame, columns):
    options = read_options(columns=columns)
    source = Source("frame.parquet", frame.to_parquet())
    expected = outcome(lambda: exact.from_rows(frame, columns=columns))
    assert outcome(lambda: finish(main_contents(source, options, []), options, [])) == expected
    assert outcome(lambda: exact.from_rows(pyarrow.Table.from_pandas(frame), columns=columns)) == expected


def test_periods_are_stages(read):
    frame = pandas.DataFrame(
        {"stage": pandas.PeriodIndex(["2024-03", "2024-01"], freq="M"), "online": ["u", "v"], "offline": "a"}
    )
    assert read(frame.to_parquet()) == exact.from_rows(frame) == read("stage,online,offline\n1,v,a\n2,u,a\n")


def test_a_named_range_is_a_column(read):
    frame = pandas.DataFrame({"offline": ["a", "b"]}, index=pandas.RangeIndex(10, 30, 10, name="online"))
    assert [arrival.id for arrival in read(frame.to_parquet()).arrivals()] == ["10", "20"]


def test_categories_in_an_order_of_their_own(refusal, notes):
    frame = pandas.DataFrame({"online": ["u", "v"], "offline": "a"})
    text = frame.assign(stage=pandas.Categorical(["day 1", "day 2"], ["day 2", "day 1"], ordered=True))
    assert "in another order than their labels" in refusal(text.to_parquet())
    numbers = frame.assign(stage=pandas.Categorical([1, 2], [2, 1], ordered=True))
    assert "has not kept the order of the categories of 'stage'" in notes(numbers.to_parquet())


def test_a_table_of_vertices_may_have_its_ids_in_an_index_with_no_name(read, saved):
    vertices = saved(pandas.DataFrame({"capacity": [0.5]}, index=["a"]).to_parquet(), "vertices.parquet")
    assert read("u a\n", offline=vertices).offline[0].capacity == Fraction(1, 2)
