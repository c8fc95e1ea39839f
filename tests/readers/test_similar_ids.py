"""Ids that look alike stay apart, and are pointed out."""

import pytest

import exact

ALIKE = [("North", "north"), ("1", "1.0"), ("7", "007"), ("New York", "New  York"), ("ß", "SS"), ("A1", "Ａ1")]


@pytest.mark.parametrize(("one", "other"), ALIKE)
def test_two_spellings_get_a_note(read, notes, one, other):
    text = f"online,offline\nu,{one}\nv,{other}\n"
    assert len(read(text).offline) == 2
    assert f"the offline ids {one!r} and {other!r} look alike" in notes(text)
    assert f"the online ids {one!r} and {other!r} look alike" in notes(text.replace("online,offline", "offline,online"))


@pytest.mark.parametrize(("one", "other"), ALIKE)
@pytest.mark.parametrize(("option", "table"), [("offline", "offline,capacity\n{},2\n"), ("arrivals", "{}\n")])
def test_a_second_file_that_matches_nothing_stops(read, saved, one, other, option, table):
    with pytest.raises(exact.InputError, match=f"{other!r} here is not the same id as {one!r} in the main file"):
        read(f"online,offline\n{one},{one}\n", **{option: saved(table.format(other), "second.txt")})


def test_a_second_file_that_matches_in_part_gets_a_note(notes, saved):
    vertices = saved("offline,capacity\na,2\nB,3\n", "second.csv")
    assert "'B' here is not the same id as 'b'" in notes("u a\nu b\n", offline=vertices)


@pytest.mark.parametrize(
    "ids",
    [["1.23457E+17"], ["1.2345678901234568e+17"], ["123456789012345000"], [f"4{n}11111111111110" for n in range(3)]],
)
def test_rounded_ids_get_a_note(notes, ids):
    text = "online,offline\n" + "".join(f"{name},a\n" for name in ids)
    assert f"{ids[0]!r} looks like a long number that a spreadsheet has rounded" in notes(text)


def test_other_ids_get_none(notes):
    ids = ["1", "10", "1.5", "1.50", "-1", "1e5", "123456789012345000", "123456789012345678"]
    assert not notes("online,offline\n" + "".join(f"{name},a\n" for name in ids), stages=1)
