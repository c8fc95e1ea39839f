import random
from fractions import Fraction

import pytest
from hypothesis import given, settings

import exact
from exact.lp.parts import Row, Variable
from exact.readers.lp.mps import read_mps
from tests.damage import damaged_text
from tests.lp import programs
from tests.readers.lp.damaged import assert_read_or_refused_with_its_line


def mps(head="", rows="", columns="", rhs=" rhs lim 4\n", tail="", kind="L"):
    return f"{head}ROWS\n N cost\n {kind} lim\n{rows}COLUMNS\n x cost 1 lim 1\n{columns}RHS\n{rhs}{tail}ENDATA\n"


def card(code="", name="", row="", value="", second="", more=""):
    return f" {code:2} {name:8}  {row:8}  {value:>12}   {second:8}  {more:>12}".rstrip() + "\n"


FIXED = (
    "NAME          TWO WORDS\nROWS\n"
    + card("N", "NET COST")
    + card(" G", "ROW 1", "$ demand")
    + "COLUMNS\n"
    + card("", "COL 1", "NET COST", "1.5D+1", "ROW 1", "1.")
    + card("", "COL 2", "NET COST", "-.5").rstrip().ljust(72)
    + "CARD0007\n"
    + card("", "", "ROW 1", "2", "$ again")
    + "RHS\n"
    + card("", "", "ROW 1", "1/3")
    + "BOUNDS\n"
    + card("UP", "BND 1", "COL 2", "9007199254740993")
    + card("LO", "", "COL 1", "1")
    + "ENDATA\n"
)


def test_the_fixed_layout_has_spaces_blanks_and_comments(read_lp):
    program, notes = read_lp(FIXED)
    assert program.variables == {"COL 1": Variable(15, 1, None), "COL 2": Variable(Fraction(-1, 2), 0, 2**53 + 1)}
    assert (program.rows, notes) == ({"ROW 1": Row({"COL 1": 1, "COL 2": 2}, ">=", Fraction(1, 3))}, "")


@pytest.mark.parametrize(
    ("bound", "name", "variable"), [("UP b y 1", "y", Variable(0, 0, 1)), ("FR b 7", "7", Variable(0, None, None))]
)
def test_a_column_may_appear_only_under_bounds(read_lp, bound, name, variable):
    program, notes = read_lp(mps(tail=f"BOUNDS\n {bound}\n"))
    assert program.variables[name] == variable
    assert f"line 9: neither the objective nor any row has the variable '{name}'" in notes


def test_a_free_bound_that_erases_another_is_noted(read_lp):
    program, notes = read_lp(mps(tail="BOUNDS\n UP b x 1\n FR b x\n"))
    assert program.variables["x"] == Variable(1, None, None)
    assert "line 10: Free (FR) erases the earlier bound of 'x'" in notes


def test_what_follows_the_end_is_noted_once(read_lp):
    program, notes = read_lp(mps() + "IMPORTANCES\nx 2\nENDATA\n")
    assert program.to_dict() == read_lp(mps())[0].to_dict()
    assert notes.endswith("line 9: what follows ENDATA is not read, from 'IMPORTANCES' on")


@pytest.mark.parametrize(("head", "cost"), [("", -1), ("OBJSENSE\n MAX\n", 1)])
def test_lp_solve_negates_costs_only_where_it_states_no_sense(read_lp, head, cost):
    program, _ = read_lp(mps(head="*<meta origsense='MAX'>\n" + head, rhs=" rhs cost -7\n"))
    assert (program.sense, program.variables["x"].cost, program.constant) == ("max", cost, 7)


def test_an_error_in_the_fixed_layout_is_found_on_its_own_line(read_lp):
    with pytest.raises(exact.InputError, match="line 10: the row 'ROW 3' is not under ROWS"):
        read_lp(FIXED.replace(card("", "", "ROW 1", "1/3"), card("", "", "ROW 3", "1/3")))
    with pytest.raises(exact.InputError, match=r"line 12: expected fields that start in .* fails on line 3"):
        read_lp(FIXED.replace("BND 1     COL 2", "BND 1   COL 2"))


def test_a_file_with_two_readings_stops(read_lp):
    text = "ROWS\n" + card("N", "c") + card("L", "r") + "COLUMNS\n" + card("", "x c 1", "r", "1") + "ENDATA"
    with pytest.raises(exact.InputError, match="one program as fixed MPS and another as free"):
        read_lp(text)


@pytest.mark.parametrize(
    ("head", "sense", "note"),
    [
        ("NAME t\n", "min", ""),
        ("NAME\nOBJSENSE\n    MAX\n", "max", ""),
        ("NAME\nOBJSENSE\nMAXIMIZE\n", "max", ""),
        ("OBJSENSE MAXIMISE\nNAME t\n", "max", ""),
        ("name t\nobjsens\n  max\n", "max", ""),
        ("NAME t\nMAXIMIZE\n", "max", ""),
        ("* not a maximization\nOBJSENSE\n MIN\n", "min", ""),
        ("*SENSE:Minimize\n", "min", ""),
        ("*SENSE:Maximize\nOBJSENSE MAX\n", "max", ""),
        ("*SENSE:Maximize\nNAME t\n", "max", "line 1: the objective is maximised, as the comment"),
        ("* Maximize the profit\n", "min", "line 1: the objective is minimised, in spite of the word 'Maximize'"),
        ("NAME t (MAX)\n", "min", "add OBJSENSE MAX"),
    ],
)
def test_the_sense(read_lp, head, sense, note):
    program, notes = read_lp(mps(head))
    assert (program.sense, bool(notes)) == (sense, bool(note))
    assert note in notes


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("L", "3", [("<=", 4), (">=", 1)]),
        ("L", "-3", [("<=", 4), (">=", 1)]),
        ("G", "3", [(">=", 4), ("<=", 7)]),
        ("G", "-3", [(">=", 4), ("<=", 7)]),
        ("E", "3", [(">=", 4), ("<=", 7)]),
        ("E", "-3", [("<=", 4), (">=", 1)]),
        ("L", "0", [("=", 4)]),
        ("E", "-1e30", [("<=", 4)]),
    ],
)
def test_ranges(read_lp, kind, width, sides):
    program, _ = read_lp(mps(kind=kind, tail=f"RANGES\n rng lim {width}\n"))
    assert [(row.relation, row.limit) for row in program.rows.values()] == sides
    assert list(program.rows) == ["lim", "lim (range)"][: len(sides)]


@pytest.mark.parametrize(
    ("records", "lower", "upper", "note"),
    [
        ("UP b x 3", 0, 3, ""),
        ("UP x 3;LO x -1/3", Fraction(-1, 3), 3, ""),
        ("FX b x -2", -2, -2, ""),
        ("FR b x", None, None, ""),
        ("FR x", None, None, ""),
        ("fr x 0", None, None, ""),
        ("MI b x 0", None, None, ""),
        ("UP b x -1;MI b x", None, -1, ""),
        ("LO b x 2;PL b x", 2, None, ""),
        ("LO b x -Infinity;UP b x inf", None, None, ""),
        ("UP b x 0", 0, 0, ""),
        ("UP b x -1;LO b x 0", 0, -1, ""),
        ("UP b x -1", None, -1, "line 9: a negative upper bound"),
        ("UP b x 1;UP b x 2", 0, 2, "line 10: there are several upper bounds for 'x'"),
        ("UP b x 1;UP {c} x 2", 0, 1, "only the first BOUNDS set, 'b', is used, and not '{c}'"),
        ("UP b x 1E+30", 0, None, "infinity is taken to be meant by '1E+30'"),
        ("UP b x 1e25", 0, 10**25, "'1e25' is read as a number"),
        ("LO b x 1e30", 10**30, None, ""),
        ("BV b x", 0, 1, "line 9: this is the LP relaxation"),
        ("LI b x 2", 2, None, "relaxation"),
        ("UI b x 7", 0, 7, "relaxation"),
    ],
)
def test_bounds(read_lp, records, lower, upper, note):
    program, notes = read_lp(mps(tail="BOUNDS\n" + "".join(f" {r}\n" for r in records.split(";"))), relax=True)
    assert (program.variables["x"], bool(notes)) == (Variable(1, lower, upper), bool(note))
    assert note in notes


MARKED = " M 'MARKER' 'INTORG'\n y lim 1\n z lim 1\n M 'MARKER' 'INTEND'\n w lim 1\n"


def test_marked_integers_with_no_bounds_are_binary(read_lp):
    program, notes = read_lp(mps(columns=MARKED, tail="BOUNDS\n LO b z 0\n"), relax=True)
    assert [v.upper for v in program.variables.values()] == [None, 1, None, None]
    assert "from 0 to 1: 'y';" in notes
    assert "in which 'y', 'z' need not be integer" in notes


def test_the_objective_is_the_first_n_row_or_the_one_named(read_lp):
    parts = {"rows": " N other\n", "columns": " x other 5\n", "rhs": " cost -10 other 3\n"}
    program, notes = read_lp(mps(**parts))
    assert (program.variables["x"].cost, program.constant, list(program.rows)) == (1, 10, ["lim"])
    assert "line 4: further N rows are dropped: 'other'" in notes
    assert "line 9: the RHS of the objective, '-10', is subtracted" in notes
    program, notes = read_lp(mps("OBJNAME\n other\n", **parts))
    assert (program.variables["x"].cost, program.constant) == (5, -3)
    assert "dropped: 'cost'" in notes
    assert "the objective is 0" in read_lp(mps().replace("N cost", "G cost"))[1]


def test_only_the_first_of_several_sets_is_used(read_lp):
    program, notes = read_lp(mps(rhs=" a lim 4\n b lim 5\n", tail="RANGES\n r lim 1 cost 1\n s lim 2\n"))
    assert [row.limit for row in program.rows.values()] == [4, 3]
    for note in ("RHS set, 'a', is used, and not 'b'", "RANGES set, 'r', is used, and not 's'", "range on an N row"):
        assert note in notes


def test_names_may_look_like_the_format(read_lp):
    text = (
        "ROWS\nN RHS\nL $r\nLAZYCONS\nG 1\nUSERCUTS\nL cut\nCOLUMNS\nNAME RHS 2 $r 3 $ note\n2\t1\t1\nRHS\nRHS $r 4\n"
    )
    program, notes = read_lp(text + "BOUNDS\nUP 2 5\nFR NAME\nQUADOBJ\nENDATA\n* done\n\x1a")
    assert program.variables == {"NAME": Variable(2, None, None), "2": Variable(0, 0, 5)}
    assert program.rows == {"$r": Row({"NAME": 3}, "<=", 4), "1": Row({"2": 1}, ">=", 0)}
    assert "user cuts are not constraints, and are dropped: 'cut'" in notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps()[:-7], "line 7: there is no ENDATA"),
        (mps() + "QUADOBJ\n", "line 9: this is not a linear program: it has quadratic terms"),
        ("NAME t\nENDATA", "line 1: there are no ROWS"),
        (mps(tail="BOUND\n UP b x 1\n"), "line 8: expected a section of an MPS file, such as ROWS, found 'BOUND'"),
        (mps("OBJSENSE\n UP\n"), "line 2: expected MAX or MIN"),
        (mps("*SENSE:Maximize\nOBJSENSE MIN\n"), "line 1 says to maximise and line 2 to minimise"),
        (mps("OBJNAME lim\n"), "line 1: OBJNAME gives 'lim', which is not an N row"),
        (mps("OBJNAME\n cost\n lim\n"), "line 3: OBJNAME names a second objective"),
        (mps(kind="X"), "line 3: expected a row's type"),
        (mps(rows=" G lim\n"), "line 4: the row 'lim' is already on line 3"),
        (mps(columns=" y lim\n"), "line 6: expected a column, then pairs"),
        (mps(columns=" y Lim 1\n"), "line 6: the row 'Lim' is not under ROWS"),
        (mps(columns=" x lim 2\n"), "line 6: the column 'x' has a second entry in the row 'lim'"),
        (mps(columns=" y lim 1,5\n"), "line 6: '1,5' is not a number"),
        (mps(columns=" y lim inf\n"), "line 6: 'inf' is not a number"),
        (mps(columns=" y lim 1/0\n"), "line 6: '1/0' divides by zero"),
        (mps(columns=" y lim 1e99999999\n"), "line 6: the exponent"),
        (mps(rhs=" r lim 4\n r lim 5\n"), "line 8: the row 'lim' has another RHS entry on line 7"),
        (mps(rhs=" r lim\n"), "line 7: expected a set's name, then pairs"),
        (mps(rhs=" r lim -inf\n"), "line 7: no number is <= -inf"),
        (mps(rhs=" r lim inf\n", tail="RANGES\n r lim 1\n"), "line 9: the row 'lim' has a range, but its RHS is"),
        (mps(tail="BOUNDS\n UP b x\n"), "line 9: the UP bound of 'x' has no number"),
        (mps(tail="BOUNDS\n FR b x y\n"), "line 9: expected a bound's type"),
        (mps(tail="BOUNDS\n XX b x 1\n"), "line 9: expected a bound's type"),
        (mps(columns=MARKED), "line 7: the variable 'y' is integer, like 1 more, .* --relax"),
        (mps(tail="BOUNDS\n SC b x 1\n"), "line 9: this is not a linear program: it has a semi-continuous"),
        (mps(tail="QUADOBJ\n x x 1\n"), "line 9: .* quadratic terms"),
        (mps(tail="QCMATRIX lim\n x x 1\n"), "line 9: .* quadratic terms"),
        (mps(tail="CSECTION k 0 QUAD\n x\n"), "line 9: .* cones"),
        (mps(columns="SOS limit 1\n"), "line 6: the row 'limit' is not under ROWS"),
        (mps(tail="SOS\n S1 SOS s 1\n"), "line 9: .* special ordered sets"),
        (mps(columns=" S1 s 'MARKER' 'SOSORG'\n"), "line 6: .* special ordered sets"),
        (mps(tail="INDICATORS\n IF lim x 1\n"), "line 9: .* indicator constraints"),
        (mps(rows=" N second 2 1 0 0\n"), "line 4: .* several objectives"),
    ],
)
def test_what_is_broken_or_not_linear_stops(read_lp, text, message):
    with pytest.raises(exact.InputError, match=message):
        read_lp(text)


def written(lp, rng):
    """The program in either layout, with names that suit it."""
    fixed = rng.random() < 0.5
    name = {old: f"{old[0]} {old[1:]}" if fixed else f"{old}.a-long-name" for old in (*lp.variables, *lp.rows)}

    def line(*fields):
        blank = rng.choice([" ", "\t", "    "])
        return card(*map(str, fields)) if fixed else blank + blank.join(map(str, fields)) + "\n"

    label = rng.choice(["", "set"])
    text = f"OBJSENSE\n {lp.sense}\nROWS\n" + line("N", "obj")
    text += "".join(line({"<=": "L", ">=": "G", "=": "E"}[row.relation], name[r]) for r, row in lp.rows.items())
    text += "COLUMNS\n"
    for v, variable in lp.variables.items():
        pairs = [("obj", variable.cost), *((name[r], row.terms[v]) for r, row in lp.rows.items() if v in row.terms)]
        rng.shuffle(pairs)
        while pairs:
            text += line("", name[v], *pairs.pop(), *(pairs.pop() if pairs and rng.random() < 0.5 else ()))
    text += "RHS\n" + line("", label, "obj", -lp.constant)
    text += "".join(line("", label, name[r], row.limit) for r, row in lp.rows.items()) + "BOUNDS\n"
    for v, variable in lp.variables.items():
        text += line("MI", label, name[v]) if variable.lower is None else line("LO", label, name[v], variable.lower)
        text += line("PL", label, name[v]) if variable.upper is None else line("UP", label, name[v], variable.upper)
    return text + "ENDATA\n", name


def test_random_programs_read_back_whole():
    for seed in range(300):
        lp = programs.random_program(seed)
        text, name = written(lp, random.Random(seed))
        found = read_mps(text).program(relax=False)
        assert (found.sense, found.constant) == (lp.sense, lp.constant), text
        assert found.variables == {name[v]: variable for v, variable in lp.variables.items()}, text
        assert found.rows == {
            name[r]: Row({name[v]: a for v, a in row.terms.items()}, row.relation, row.limit)
            for r, row in lp.rows.items()
        }, text


@pytest.mark.slow
@settings(max_examples=200)
@given(damaged_text([FIXED, mps("OBJSENSE MAX\n", columns=MARKED, tail="RANGES\n r lim 1\nBOUNDS\n UP b x -1\n")]))
def test_a_damaged_file_is_read_or_refused_with_its_line(text):
    assert_read_or_refused_with_its_line(read_mps, text)
