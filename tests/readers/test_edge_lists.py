"""Lines with no header: what divides them, and when they are no edge list."""

import pytest


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("hats\t101\nred shoes\t100\n", ["hats>101", "red shoes>100"]),
        ("red shoes\t100\t2\n", ["red shoes>100"]),
        ("1 2\t3\n2 2\t4\n", ["1>2", "2>2"]),
        ("u\t\ta\nv\t\tb\n", ["u>a", "v>b"]),
        ("phone 15 64gb,acme\n", ["phone 15 64gb>acme"]),
        ('"Lee, Ann",north\n', ["Lee, Ann>north"]),
        ('"red shoes" "#a"\n', ["red shoes>#a"]),
        ("(0, 0) (1, 0)\n", ["(0, 0)>(1, 0)"]),
        ("1::2::3\n", ["1>2"]),
        ("u|a\n", ["u>a"]),
        ("std::u std::a\n", ["std::u>std::a"]),
        ("my graph\n1,2\n3,4\n", ["1>2", "3>4"]),
        ("from to\n1\t2\n# more\n3 4\n", ["1>2", "3>4"]),
        ("Source ID Target ID\n1 2\n3 4\n", ["1>2", "3>4"]),
        ("a x\nfrom to\n", ["a>x", "from>to"]),
        ("0 0 5\n0 1 3\n1 0 2\n", ["0>0", "0>1", "1>0"]),
        ("1 2 1 1300000000\n1 2 1 1300000001\n1 2 1 1300000002\n", ["1>2"]),
    ],
)
def test_what_divides_the_fields(edges, text, expected):
    assert edges(text) == expected


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("1 2 0.5 10\n2 3 0.7 11\n", "for a matrix, give --matrix"),
        ("u a\n%v b\n", "line 2 is taken for a comment"),
        ("# Undirected graph\n1 2\n", "no edge is mirrored"),
        ("# item user\n1 2\n", "line 1 is a comment, so its names give no roles"),
        ("person shop\nann north\n", "if it is a header, name its columns, as in --columns online=person,offline=shop"),
        ("my graph\nuser item\nu1 a\n", "line 2 is read as data"),
        ("red shoes\t100\n", "an id on line 1 holds a blank"),
        ("u a {'capacity': 2}\n", "its attributes ('capacity') are ignored"),
    ],
)
def test_what_is_dropped_or_assumed_is_named(notes, text, note):
    assert note in notes(text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("0.5 0.2\n0.1 0.3\n", "decimals"),
        ("0 0 5\n0 3 0\n2 0 0\n", "mostly zeros"),
        ("1 0 1\n0 1 1\n1 1 0\n", "only 0 and 1"),
        ("5 5 1\n5 5 2\n5 5 3\n", "mostly repeated pairs"),
    ],
)
def test_a_block_of_numbers_is_no_edge_list(refusal, edges, text, reason):
    assert f"poor ids ({reason}); give --matrix" in refusal(text)
    assert edges(text, columns="online=1,offline=2")[0] == ">".join(text.split()[:2])


@pytest.mark.parametrize(
    "text",
    [
        "1 7\n" * 9,
        "0 0\n0 1\n0 0\n",
        "1.0 7.0\n2.0 7.0\n",
        "1 7 1\n" * 5,
        "1 7 4\n1 7 2\n2 8 5\n2 8 1\n1 7 3\n",
        *(f"0 0 3 {time}\n" * 3 for time in (2024, 20240101, 202401010830, 1709280420.5, 1709280420123456)),
        "".join(f"1 7 3 {step}\n" for step in range(5)),
    ],
)
def test_a_list_or_a_log_may_repeat_its_pairs(edges, text):
    assert edges(text) == list(dict.fromkeys(">".join(line.split()[:2]) for line in text.splitlines()))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("red shoes|100\nred hats|101\n", "may be divided by '|' or by blanks"),
        ("Ann Lee 5 {}\n", "expected two ids and a number"),
        ("1,,3\n", "a field is empty; for a matrix, give --matrix"),
    ],
)
def test_lines_that_can_be_read_two_ways(refusal, text, message):
    assert message in refusal(text)
