"""A CPLEX LP file as tokens in sections.

A keyword counts only at the start of a line, and only where it cannot be the name of a variable or a row.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from exact.model.numbers import describe
from exact.readers.lp.builder import DECIMAL, INFINITY, SENSE, Broken, Token, not_linear, numbered_lines
from exact.readers.lp.cplex_writers import WORD, mark_names

_LETTER = r"""(?:[^\W²³]|[!"#$%&?@`'{}|~])"""
# Brackets are no part of CPLEX's names, but Gurobi writes x[1,2].
_TOKEN = re.compile(
    rf"(?P<number>{DECIMAL}(?:\s*/\s*{DECIMAL})?)"
    rf"|(?P<name>{_LETTER}(?:{_LETTER}|[(),.;/]|\[[^\s\[\]^*]*\])*+)(?P<label>\s*:(?!:))?"
    r"|(?P<indicator><?->)|(?P<sign>[+-])|(?P<relation><=|=<|>=|=>|==|[<>=])|(?P<times>\*)|(?P<other>::|\S)"
)
_KEYWORD = re.compile(
    rf"\s*(?:(?P<objective>{SENSE})|(?P<problem>prob(?:lem)?)"
    r"|(?P<rows>subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints(?:\s+[123](?=\s*$))?)"
    r"|(?P<cuts>user\s+cuts)|(?P<bounds>bounds?)"
    r"|(?P<other>general\s+constraints?|pwl(?:obj)?)|(?P<integers>gen(?:erals?)?|int(?:egers?)?)"
    r"|(?P<binaries>bin(?:ary|aries)?)|(?P<semi>semi-(?:continuous|integers?)|semis?)|(?P<sos>sos[12]?)|(?P<end>end))"
    r"(?=[\s:]|$)\s*(?P<colon>:)?\s*",
    re.IGNORECASE,
)
_GOES_ON = re.compile(r"[<>=+*^-]|free\b", re.IGNORECASE)
_NOT_LINEAR = {
    "semi": "semi-continuous variables",
    "sos": "special ordered sets",
    "other": "general constraints or piecewise-linear terms",
}
# At the start of a line a row's name may be nearly anything, such as 1 or 2b. A solver's own file may have any name.
_LABEL = re.compile(r"\s*([^\s:<>=\[]+)\s*:(?!:)")
_WRITERS_LABEL = re.compile(r"\s*(\S(?:(?! [<>=]).)*?):(?=\s|$)")
_WRITERS_COMMENT = re.compile(r"(?<!\S)\\.*")
_GLPK_CONSTANT = re.compile(r"\* constant term = (\S+) \*\\")


class Section(NamedTuple):
    keyword: Token
    tokens: list[Token]


def sections(text: str, writer: str | None) -> list[Section]:
    """All of them, up to and with `end`. A constant that GLPK left in a comment is a section of its own, the last."""
    found: list[Section] = []
    constants, line = [], 0
    for line, whole in numbered_lines(text):
        content, _, comment = whole.partition("\\")
        if writer:
            content = _WRITERS_COMMENT.sub("", whole)
        if constant := _GLPK_CONSTANT.match(comment):
            constants.append(Section(Token("constant", constant[1], line), []))
        if not content.strip():
            continue
        current = found[-1].keyword.kind if found else ""
        if current == "end":
            raise Broken(line, f"{describe(content.strip())} comes after End, and would be dropped")
        may_be_keyword = not (writer and current and content[0].isspace())  # Solvers indent all but their keywords.
        if may_be_keyword and (word := _KEYWORD.match(content)) and (keyword := _keyword(word, found, line)):
            found.append(Section(keyword, []))
            current, content = keyword.kind, content[word.end() :]
        if not current:
            raise Broken(line, f"expected Maximize or Minimize, found {describe(content.strip())}")
        if current in _NOT_LINEAR and content.strip():
            raise not_linear(line, _NOT_LINEAR[current])
        if current != "problem":
            found[-1].tokens.extend(_line_tokens(content, line, writer))
    if not found or found[-1].keyword.kind != "end":
        raise Broken(line, "there is no End, so the file seems to be cut off")
    return (_words_to_tokens(found, writer) if writer else found) + constants


def _line_tokens(content: str, line: int, writer: str | None) -> Iterator[Token]:
    """The tokens of a line. In a solver's own file they are only words as yet, since their places decide the rest."""
    if label := (_WRITERS_LABEL if writer else _LABEL).match(content):
        yield Token("label", label[1], line)
        content = content[label.end() :]
    if writer:
        yield from (Token("word", word, line) for word in WORD.findall(content))
    else:
        yield from (_token(match, line) for match in _TOKEN.finditer(content))


def _words_to_tokens(found: list[Section], writer: str) -> list[Section]:
    """Keep each name whole, and read every other word as in any file.

    Gurobi's objective is taken last, since a number that stands alone in it is a variable only if it is one elsewhere.
    """
    known: set[str] = set()
    for keyword, tokens in reversed(found) if writer == "Gurobi" else found:
        words = mark_names(tokens, keyword.kind, writer, known)
        known.update(word.text for word in words if word.kind == "name")
        tokens.clear()
        for word in words:
            if word.kind == "word":
                tokens.extend(_token(match, word.line) for match in _TOKEN.finditer(word.text))
            else:
                tokens.append(word)
    return found


def _keyword(word: re.Match[str], before: list[Section], line: int) -> Token | None:
    kind, text = next((kind, text) for kind, text in word.groupdict().items() if text)
    rest, current = word.string[word.end() :], before[-1].keyword.kind if before else ""
    if current in ("", "problem"):
        if rest.lower().startswith("multi-objective"):
            raise not_linear(line, "several objectives, with priorities")
        return Token(kind, text, line) if kind in ("objective", "problem") else None
    if len(text.split()) > 1:
        return Token(kind, text, line)
    tokens = before[-1].tokens
    if tokens and tokens[-1].kind in ("sign", "times") and kind != "end":
        return None
    if kind == "rows":
        return Token(kind, text, line) if current == "objective" else None
    if word["colon"] and not rest and current != "objective":
        raise Broken(line, f"{describe(text)} may start a section or name a row; remove the colon, or rename the row")
    if word["colon"] or _GOES_ON.match(rest) or kind in ("objective", "problem"):
        return None
    return Token(kind, text, line)


def _token(match: re.Match[str], line: int) -> Token:
    kind, text = match.lastgroup or "", match[0]
    if kind == "label":
        return Token(kind, match["name"], line)
    if kind == "name" and text[-1] not in ",;" and text.count("(") == text.count(")"):
        return Token("infinity" if INFINITY.fullmatch(text) else kind, text, line)
    if kind == "number":
        return Token(kind, "".join(text.split()), line)
    if kind == "relation":
        return Token(kind, "<=" if "<" in text else ">=" if ">" in text else "=", line)
    if kind in ("sign", "times"):
        return Token(kind, text, line)
    if kind == "indicator" or text == "::":
        raise not_linear(line, "special ordered sets" if text == "::" else "an indicator constraint")
    if text in ("[", "^", "²", "³"):
        raise not_linear(line, "quadratic terms")
    if text.endswith(";"):
        raise Broken(line, "a CPLEX LP file has no semicolons; lp_solve's own format is not read, so write it as MPS")
    if "(" in text or ")" in text:
        raise Broken(line, f"{describe(text)} is not a name, and terms cannot be grouped in parentheses")
    if text.endswith(","):
        raise Broken(line, "unexpected comma; a number has a decimal point and no separators, and a list has blanks")
    raise Broken(line, f"unexpected character {describe(text)}{'' if text.isascii() else f' (U+{ord(text):04X})'}")
