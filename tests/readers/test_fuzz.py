"""Whatever a reader is given, it returns a sound result or raises InputError."""

import json
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import networkx
import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact
from exact.readers.allocations import read_allocation
from exact.readers.arrival_logs import replay
from exact.readers.detection import Source
from exact.readers.files import decode
from exact.readers.loading import finish, main_contents, read_options
from exact.readers.vertices import join_vertices, read_vertices
from exact.readers.vocabulary import COLUMNS
from tests.damage import ATOMS, VALUES, damaged_document, damaged_text

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DOCUMENTS = [exact.example("weighted").to_dict(), exact.example("weighted").as_configuration().to_dict()]
INSTANCES = [
    json.dumps(DOCUMENTS[0]),
    "stage,online,offline,weight,capacity,count\n1,u1,a,1.5,2,1\n1,u1,b,,,\n2,u2,a\n3,,\n",
    'Title\nonline;configuration;offline;price;amount\nu1;c;a;0,7;2\nu1;c;"b";1;1\n',
    "online\toffline\tbid\tbudget\nu1\ta\t2\t10\n",
    "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.5\n3 3 2\n",
    "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n",
    "%%MatrixMarket matrix array real general\n2 1\n0\n1.5\n",
    "% edges\n1 2 1\n2 1 3\n2 2 1\n",
]
ALLOCATIONS = [
    '{"u1": {"a": "3/5", "b": 0.4}}',
    "stage,online,offline,amount,exact\n1,'007,a,0.6,'3/5\n1,u,a,1,1\n",
    "u1 v1\n",
]
MEANINGS = st.sampled_from([None, "price", "weight", "bid"])
CELLS = st.one_of(
    st.sampled_from([1, 2, "a", "b"]),
    ATOMS,
    st.sampled_from([Decimal("sNaN"), Fraction(1, 3), numpy.array([1, 2]), numpy.True_, 1j, b"a", (), []]),
)


def parse_instance(text, **given):
    options = read_options(**given)
    return finish(main_contents(Source("-", text), options, []), options, [])


def require_sound(instance):
    """The JSON reader refuses repeated or empty ids, negative numbers and offers to nobody."""
    assert exact.Instance.from_dict(instance.to_dict()) == instance


@pytest.mark.slow
@settings(max_examples=600)
@given(damaged_text(INSTANCES), MEANINGS)
def test_damaged_instance_files(text, values):
    try:
        instance = parse_instance(text, values=values)
    except exact.InputError:
        return
    require_sound(instance)


OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "values": MEANINGS | st.just("ignore"),
        "matrix": st.booleans(),
        "columns": st.sampled_from(["online=1,offline=2", "price=3", "online=none", "offline=1,ignore=2", "stage=a"]),
    },
)
SHAPES = [
    "id,a,b\nu,1,0\nv,,2.5\n",
    "0 1.5\n2 0\n",
    "u a {'weight': 1}\n(0, 1) b {}\n",
    "1::2::3\n2::2::1\n",
    '[{"user": "u", "item": 1, "Bid Value": 0.5}]',
    '[["u", "a", 1], ["v", "a", 2]]',
    '{"online": "u", "offline": "a"}\n{"online": "v", "offline": "a"}\n',
]


@pytest.mark.slow
@settings(max_examples=400)
@given(damaged_text(SHAPES + INSTANCES[1:5]), OPTIONS)
def test_damaged_tables_under_any_options(text, options):
    try:
        instance = parse_instance(text, **options)
    except exact.InputError:
        return
    require_sound(instance)


@pytest.mark.slow
@settings(max_examples=200)
@given(damaged_text(["u1\nu2\nu1\n", "stage,user,count\n1,u1,2\n2,u1,1\n", '["u1"]', "id,weight\nv1,2\nv9,1\n"]))
def test_damaged_logs_and_tables_of_vertices(text):
    source, options = Source("-", text), read_options()
    contents = main_contents(Source("-", "u1 v1\nu2 v1\n"), options, [])
    with suppress(exact.InputError):
        require_sound(replay(contents.instance, source, options, [])[0])
    with suppress(exact.InputError):
        require_sound(join_vertices(contents, read_vertices(source, options, []).contents, []).instance)


@pytest.mark.slow
@settings(max_examples=300)
@given(damaged_text(ALLOCATIONS))
def test_damaged_allocation_files(text):
    with suppress(exact.InputError):
        allocation = read_allocation(Source("-", text), exact.example("weighted"), read_options(), [])
        assert all(type(z) is Fraction for row in allocation.values() for z in row.values())


@given(st.binary(), st.sampled_from([None, "cp1252", "shift_jis", "utf-16", "utf-7", "idna", "unicode_escape"]))
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_any_bytes(data, encoding):
    try:
        instance = parse_instance(decode(data, encoding, []))
    except exact.InputError:
        return
    require_sound(instance)


@pytest.mark.slow
@settings(max_examples=300)
@given(st.sampled_from(DOCUMENTS).flatmap(damaged_document) | VALUES)
def test_damaged_instance_documents(document):
    try:
        instance = exact.Instance.from_dict(document)
    except exact.InputError:
        return
    require_sound(instance)


ATTRIBUTES = st.dictionaries(st.sampled_from(COLUMNS), CELLS, max_size=2)


@settings(max_examples=200)
@given(st.lists(ATTRIBUTES, max_size=3))
def test_any_rows(rows):
    try:
        instance = exact.from_rows({"online": f"u{n}", "offline": "a"} | row for n, row in enumerate(rows))
    except exact.InputError:
        return
    require_sound(instance)


@pytest.mark.slow
@settings(max_examples=200)
@given(st.sampled_from(["u", "", 1, (0, 1), 0.5]), ATTRIBUTES, ATTRIBUTES, ATTRIBUTES, MEANINGS)
def test_any_graph(node, online, offline, edge, values):
    graph = networkx.DiGraph([(node, "a", edge)])
    graph.add_nodes_from([(node, online), ("a", offline)])
    try:
        instance = exact.from_networkx(graph, values=values)
    except exact.InputError:
        return
    require_sound(instance)
