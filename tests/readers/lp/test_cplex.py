import random
from fractions import Fraction

import pytest
from hypothesis import given, settings

import exact
from exact.lp.parts import Row, Variable
from exact.readers.lp.cplex import read_cplex
from tests.damage import damaged_text
from tests.lp import programs
from tests.readers.lp.damaged import assert_read_or_refused_with_its_line


def lp(row="c: x + y <= 4", tail="", objective="x + y"):
    return f"Maximize\n {objective}\nSubject To\n {row}\n{tail}End\n"


@pytest.mark.parametrize(
    ("start", "sense"),
    [
        ("MAX -x\nst", "max"),
        ("maximise\n profit:\n - x\nSUCH  THAT", "max"),
        ("Maximum: -1x\nSubject to:", "max"),
        ("\\* a comment *\\\n\nmin \nobj:\n-1 x\n\ns.t.", "min"),
        ("Problem\n first try\nMinimum\n max: - x\n ST.", "min"),
    ],
)
def test_the_sense_and_the_keywords(read_lp, start, sense):
    program, notes = read_lp(f"{start} -x >= -4\nend")
    assert (program.sense, program.variables, notes) == (sense, {"x": Variable(-1, 0, None)}, "")
    assert program.rows == {"c1": Row({"x": -1}, ">=", -4)}


@pytest.mark.parametrize(
    ("row", "terms", "sides"),
    [
        ("3x+.5y=<4", (3, "1/2"), [("<=", 4)]),
        ("1e2x - -2 * y => -1E-1", (100, 2), [(">=", "-1/10")]),
        ("1/3 x + 1.5 / 2 y < 1/6", ("1/3", "3/4"), [("<=", "1/6")]),
        ("x\n + 2\n y\n ==\n 9007199254740993", (1, 2), [("=", 2**53 + 1)]),
        ("x + 1 + y + x - 3 > 0 \\ y <= 9", (2, 1), [(">=", 2)]),
        ("-2 <= x - y + 1 <= 5", (1, -1), [("<=", 4), (">=", -3)]),
        ("5 >= 2 x >= 1", (2, 0), [(">=", 1), ("<=", 5)]),
        ("-inf <= x <= 5", (1, 0), [("<=", 5)]),
        ("1 <= x <= +Infinity", (1, 0), [(">=", 1)]),
        ("x >= -inf", (1, 0), []),
        (">= 1", (0, 0), [(">=", 1)]),
        ("0 <= 5", (0, 0), [("<=", 5)]),
    ],
)
def test_rows(read_lp, row, terms, sides):
    program, notes = read_lp(lp(f"c: {row}"))
    terms = {name: Fraction(value) for name, value in zip("xy", terms, strict=True) if value}
    rows = [Row(terms, relation, Fraction(limit)) for relation, limit in sides]
    assert (program.rows, notes) == (dict(zip(["c", "c (range)"], rows, strict=False)), "")


def test_the_objective_may_have_constants_or_nothing(read_lp):
    assert read_lp(lp(objective="2 + x - 1/2"))[0].constant == Fraction(3, 2)
    assert read_lp(lp(objective="obj:"))[0].variables["x"].cost == 0
    assert "line 5: GLPK left the objective's constant, '7', in" in read_lp(lp(tail="\\* constant term = 7 *\\\n"))[1]


def test_rows_with_no_name_take_none_that_is_given(read_lp):
    program, notes = read_lp(lp("x <= 1\n y <= 2 c1: x >= 0", "Lazy Constraints\n y >= 1\nUser Cuts\n cut: x <= 0\n"))
    assert {name: row.limit for name, row in program.rows.items()} == {"c1'": 1, "c2": 2, "c1": 0, "c4": 1}
    assert "dropped: 'cut'" in notes


def test_rows_may_share_a_name_or_have_a_number_for_one(read_lp):
    program, _ = read_lp(lp("c: x <= 1\n c: y <= 2\n c-2: x <= 3\n 1: y <= 4\n 2b : x <= 5\n c: x <= 6"))
    assert {name: row.limit for name, row in program.rows.items()} == {
        "c": 1,
        "c (2)": 2,
        "c-2": 3,
        "1": 4,
        "2b": 5,
        "c (3)": 6,
    }


def test_lazy_constraints_may_have_a_level(read_lp):
    assert read_lp(lp(tail="Lazy Constraints 3\n l: x <= 1\n"))[0].rows["l"] == Row({"x": 1}, "<=", 1)
    assert read_lp(lp(tail="Lazy Constraints 3 x <= 1\n"))[0].rows["c2"] == Row({"x": 3}, "<=", 1)


def test_names_may_look_like_the_format(read_lp):
    names = ["x[1,-2]", "z(a,'b')", "~r_1", "é.1", "e1", "gen", "end", "max", "free", "inflow"]
    rows = "gen + end <= 1\n bounds: max >= 0\n st: 2 e1 +\n bin\n = 3"
    program, notes = read_lp(lp(rows, "Bounds\n end <= 4\n gen free\n free free\n", " + ".join(names)))
    assert (list(program.variables), list(program.rows), notes) == ([*names, "bin"], ["c1", "bounds", "st"], "")
    assert [program.variables[name] for name in ("end", "gen")] == [Variable(1, 0, 4), Variable(1, None, None)]


@pytest.mark.parametrize(
    ("tail", "lower", "upper", "note"),
    [
        ("x <= 3", 0, 3, ""),
        ("3 >= x\n -1/3 <= x", Fraction(-1, 3), 3, ""),
        ("x >= -INF", None, None, ""),
        ("4 >= x >= - 1", -1, 4, ""),
        ("-infinity <= x <= -1", None, -1, ""),
        ("x = -2", -2, -2, ""),
        ("x Free\nbin\ngen\nsemi\nsos", None, None, ""),
        ("x <= 4\n x Free", None, None, "line 7: Free (FR) erases the earlier bound of 'x'"),
        ("x <= -1", 0, -1, "line 6: the lower bound of 'x' stays 0"),
        ("x >= 1\n x >= 0", 0, None, "line 7: there are several lower bounds for 'x'"),
        ("-1e30 <= x <= 1e+100", None, None, "infinity is taken to be meant by '-1e30', '1e+100'"),
        ("X <= 1", 0, None, "line 6: neither the objective nor any row has the variable 'X'"),
        ("x <= 5\nGenerals\n y x", 0, 5, "relaxation, in which 'y', 'x' need"),
        ("\nBinary x", 0, 1, "relaxation"),
        ("1 <= x <= 5\nBinaries\n x", 1, 1, "a binary variable keeps its own bounds"),
    ],
)
def test_bounds(read_lp, tail, lower, upper, note):
    program, notes = read_lp(lp(tail=f"Bounds\n {tail}\n"), relax=True)
    assert (program.variables["x"], bool(notes)) == (Variable(1, lower, upper), bool(note))
    assert note in notes


def test_a_name_that_looks_like_a_quotient_gets_a_note(read_lp):
    assert "line 4: 'z/3' is read as a name" in read_lp(lp("z/3 <= 1"))[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lp()[:-4], "line 4: there is no End"),
        (lp() + "x <= 1", "line 6: 'x <= 1' comes after End"),
        ("Subject To\n x <= 1\nEnd", "line 1: expected Maximize or Minimize"),
        ("max: 3x + 2y;\nc1: x <= 4;", "line 1: .* lp_solve's own format"),
        (lp().replace("Subject To\n", ""), "line 2: expected \\+, - or Subject To before 'c:'"),
        (lp("x y <= 1"), "line 4: expected \\+, -, <=, >= or =, found 'y'"),
        (lp("x + y\n d: x <= 1"), "line 4: expected .* before 'd:'"),
        (lp("x + <= 1"), "line 4: expected a finite number or a variable, found '<='"),
        (lp("x + nan <= 1"), "line 4: expected a finite number"),
        (lp("x <="), "line 4: expected a number, found the end of the section"),
        (lp("x <= y"), "line 4: expected a number, with the variables on the left"),
        (lp("x <= 2 + y\n - x >= 1"), "line 4: expected a new line after the row's limit"),
        (lp("x <= 2 y\n - x >= 1"), "line 4: expected a new line after the row's limit"),
        (lp("4 >= x + y"), "line 4: expected the range's other end"),
        (lp("1 <= x >= 0"), "line 4: a range takes <= twice or >= twice"),
        (lp("x = inf"), "line 4: no number is = inf"),
        (lp("1,5x <= 1"), "line 4: unexpected comma"),
        (lp("x−y <= 1"), "line 4: unexpected character '−' \\(U\\+2212\\)"),
        (lp("2(x + y) <= 1"), "line 4: .* cannot be grouped in parentheses"),
        (lp("x/3 <= 1"), "line 4: 'x/3' may be a name or a quotient"),
        (lp("e1 + 2e1 <= 1"), "line 4: '2e1' may be a number or a multiple of e1"),
        (lp("1/0 x <= 1"), "line 4: '1/0' divides by zero"),
        (lp(tail="Bounds:\n x >= -1\n"), "line 5: 'Bounds' may start a section or name a row"),
        (lp(tail="Bounds\n 2 x <= 1\n"), "line 6: .* a bound has no coefficient"),
        (lp(tail="Bounds\n x <= 2 y <= 1\n"), "line 6: expected a new line after the bound"),
        (lp("bin <= 1", "General\nbin\nx\n"), "line 6: 'bin' is both a keyword and a variable"),
        (lp(tail="General\n x\n"), "line 6: the variable 'x' is integer, .* --relax"),
        (lp(objective="x + [ x ^ 2 ] / 2"), "line 2: this is not a linear program: it has quadratic terms"),
        (lp("x * y <= 1"), "line 4: .* quadratic terms"),
        (lp("x² <= 1"), "line 4: .* quadratic terms"),
        (lp("x = 1 -> y <= 1"), "line 4: .* an indicator constraint"),
        (lp(tail="Semi-Continuous\n x\n"), "line 6: .* semi-continuous"),
        (lp(tail="SOS\n s: S1:: x:1 y:2\n"), "line 6: .* special ordered sets"),
        (lp(tail="General Constraints\n g: x = MAX ( y )\n"), "line 6: .* general constraints"),
        ("Maximize multi-objectives\n", "line 1: .* several objectives"),
    ],
)
def test_what_is_broken_or_not_linear_stops(read_lp, text, message):
    with pytest.raises(exact.InputError, match=message):
        read_lp(text)


def written(program, rng):
    """The program with blanks, line breaks and comments wherever the format allows them."""

    def spaced(*words):
        return "".join(str(word) + rng.choice(["", " ", " ", "\t", "\n", " \\ end\n"]) for word in words)

    def total(terms):
        return [word for v, a in terms.items() for word in ("-" if a < 0 else "+", abs(a), v)]

    costs = {v: variable.cost for v, variable in program.variables.items()} | {"": program.constant}
    lines = [program.sense, spaced("obj:", *total(costs)), "st"]
    lines += [spaced(f"{r}:", *total(row.terms), row.relation, row.limit) for r, row in program.rows.items()]
    lines.append("bounds")
    for v, variable in program.variables.items():
        low, high = "-inf" if variable.lower is None else variable.lower, variable.upper
        sides = [low, "<=", v, "<=", "inf" if high is None else high]
        lines.append(spaced(*rng.choice([sides, [">=" if word == "<=" else word for word in reversed(sides)]])))
    return "\n".join([*lines, "end"]).replace("\n", rng.choice(["\n", "\r\n", "\r"]))


def test_random_programs_read_back_whole():
    for seed in range(300):
        program = programs.random_program(seed)
        text = written(program, random.Random(seed))
        assert read_cplex(text).program(relax=False).to_dict() == program.to_dict(), text


@pytest.mark.slow
@settings(max_examples=200)
@given(damaged_text([lp("c: -1 <= 2 x - 1/3 y <= 4\n x = 1", "Bounds\n x free\n -1 <= y <= inf\nBin\n y\n")]))
def test_a_damaged_file_is_read_or_refused_with_its_line(text):
    assert_read_or_refused_with_its_line(read_cplex, text)
