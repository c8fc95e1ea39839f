"""What columns are called. Instances, their side tables and allocations share these names."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

NUMBERS = ("weight", "capacity", "count", "price", "amount", "bid", "budget")
COLUMNS = ("stage", "online", "offline", "configuration", *NUMBERS)
OF_VERTEX = ("weight", "capacity", "budget")
OF_ARRIVAL = ("stage", "count")
OF_OFFER = ("configuration", "price", "amount", "bid")

_ONLINE = ("online", "source", "arrival", "user", "from", "src", "query", "keyword", "request", "customer")
_OFFLINE = ("offline", "target", "vertex", "advertiser", "to", "dst", "item", "bidder")
_CONFIGURATION = ("configuration", "config", "choice")
_AMOUNT = ("amount", "allocation", "fraction", "share", "flow", "value", "x", "z")

# Words that leave a column's meaning as it is: `Bid Value` is the bid, but `Floor Price` may not be the price.
_NEUTRAL = {"value", "amount", "in", "of", "the", "per", "usd", "eur", "gbp", "dollars", "edge", "node", "ad"}
_QUALIFIERS = {
    "budget": {"daily", "day", "weekly", "monthly", "total", "max", "maximum", "limit", "campaign"},
    "capacity": {"daily", "day", "total", "max", "maximum", "limit", "units"},
    "bid": {"max", "maximum", "cpc", "click"},
    "price": {"unit", "click", "impression", "offer"},
    "amount": {"allocated", "assigned", "offer"},
    "stage": {"number", "no", "num", "nr", "index", "idx", "label"},
}
# Words that make it something else.
_CONTRARY = {"id", "name", "time", "timestamp", "date", "type", "class", "tier", "rank", "code", "status", "currency"}
ROW_NAMES = {"id", "name", "names", "index", "idx", "row", "label", "key", "no", "nr", "unnamed"}
_TOTAL = re.compile(r"(?i:(?:grand|sub|row|column)?[ _-]?totals?(?::.*)?|summe|gesamt)|Sum|SUM|All|\S.* Total")

Selector = str | int
"""A column, by its header or by its position from 1."""


def words(header: object) -> list[str]:
    text = unicodedata.normalize("NFKC", header[:200]) if isinstance(header, str) else ""
    text = re.sub(r"(?<=.)[(\[].*", "", text.strip())
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


def header_key(header: object) -> str:
    """`Online ID` and `Weight (EUR)` are `onlineid` and `weight`."""
    return "".join(words(header))


def stem(header: object) -> str:
    """`Online ID`, `online_name` and `OnlineNodeId` are all `online`."""
    return re.sub(r"(?<=..)(?:vertex|node)?(?:id|name)?$", "", header_key(header), count=1)


def is_label(header: object) -> bool:
    """Whether a column's numbers are ids or times, and no quantities."""
    labels = {"id", "timestamp", "time", "datetime", "date", "year", "ts"}
    key = header_key(header)
    return bool(labels.intersection(words(header)[-1:])) or key.endswith(("time", "timestamp")) or key == "unnamed0"


def is_total(name: object) -> bool:
    """Whether this is what spreadsheets and pandas call a row or a column of sums."""
    return isinstance(name, str) and len(name) < 200 and bool(_TOTAL.fullmatch(name.strip()))


def name_shape(cell: object) -> str:
    """`T1` and `T2`, or `ad A` and `ad B`, are names of one kind."""
    return re.sub(r"\d+|(?<![A-Za-z])[A-Za-z]$", "0", str(cell).strip())


@dataclass(frozen=True)
class TableLayout:
    """A kind of table, and what the user has said of its columns."""

    required: tuple[str, ...]
    usual: Mapping[str, str]
    """Each name with its role."""
    others: Mapping[str, str] = field(default_factory=dict)
    """Names that count only for the roles that the usual ones leave open."""
    chosen: Mapping[str, Selector] = field(default_factory=dict)
    ignored: tuple[Selector, ...] = ()
    elsewhere: Collection[str] = ()
    """The roles, `ignore` among them, whose chosen column may be in another file."""
    steered: bool = True
    """Whether `--columns` can give this table's roles."""

    def role(self, header: object, *, usual: bool = False) -> str | None:
        key = header_key(header)
        for role, name in self.chosen.items():
            if isinstance(name, str) and (key == header_key(name) != "" or header == name):
                return role
        for names in (self.usual,) if usual else (self.usual, self.others):
            # `bid_id` is not a bid.
            found = names.get(key) or names.get(stem(header))
            if found and (key in names or found not in NUMBERS):
                return found
        return None

    def hinted(self, header: object) -> tuple[str, bool] | None:
        """The role that a header of several words speaks of, and whether it plainly means that role."""
        singular = {f"{name}s".replace("tys", "ties").replace("chs", "ches"): name for name in self.usual}
        parts = ["bid"] if header_key(header) == "maxcpc" else [singular.get(word, word) for word in words(header)]
        for name, role in sorted(self.usual.items(), key=lambda pair: pair[1] == "amount"):
            if name != role.replace("stage", name) or role not in (*NUMBERS, "stage"):
                continue
            key = "".join(parts)
            rest = set(parts) - {name} if name in parts else {key.removeprefix(name).removesuffix(name)}
            # A user's weight is not a vertex's, and an item's count is not an arrival's.
            owners = {*(() if role in OF_VERTEX else _ONLINE), *(() if role in OF_ARRIVAL else _OFFLINE)}
            if rest <= _NEUTRAL | _QUALIFIERS.get(role, set()) | owners and name in key:
                return role, True
            # A table counts many things, and only arrivals matter here.
            if name in parts and role != "count" and not rest & _CONTRARY:
                return role, False
        return None

    def meant(self, header: object) -> str | None:
        """The role that a header has or speaks of."""
        return self.role(header) or (self.hinted(header) or (None,))[0]

    def fits(self, headers: Collection[object]) -> bool:
        """Whether a table with these headers is of this kind, rather than a table of edges or another side table."""
        own = set(map(self.meant, headers))
        foreign = {EDGES.role(header) for header in headers if not self.role(header)}
        return (
            bool(own - {None})
            and not foreign & {"online", "offline", "weight", "price", "bid"}
            and (len(self.required) == 1 or set(self.required) <= own)
        )

    def choosing(self, chosen: Mapping[str, Selector], ignored: tuple[Selector, ...], *elsewhere: str) -> "TableLayout":
        return replace(self, chosen=chosen, ignored=ignored, elsewhere=elsewhere)


def _each(role: str, names: Collection[str]) -> dict[str, str]:
    return dict.fromkeys(names, role)


def _own(*roles: str) -> dict[str, str]:
    return {role: role for role in roles} | ({"batch": "stage"} if "stage" in roles else {})


EDGES = TableLayout(
    ("online", "offline"),
    _own(*COLUMNS) | {"source": "online", "target": "offline"},
    _each("online", _ONLINE) | _each("offline", _OFFLINE) | _each("configuration", _CONFIGURATION),
)
VERTICES = TableLayout(
    ("offline",), _own(*OF_VERTEX) | _each("offline", (*_OFFLINE, "id")), _each("offline", ("name", "node"))
)
LOG = TableLayout(
    ("online",), _own(*OF_ARRIVAL) | _each("online", _ONLINE), _each("online", ("type", "arrivals", "queries"))
)
AMOUNTS = TableLayout(
    ("online", "choice"),
    _own("stage", "exact")
    | _each("online", _ONLINE[:5])
    | _each("choice", (*_OFFLINE[:5], *_CONFIGURATION))
    | _each("amount", _AMOUNT),
    _each("online", _ONLINE) | _each("choice", _OFFLINE),
    steered=False,
)


def attributes(*roles: str) -> TableLayout:
    """The attributes of a graph's nodes or edges, which have their ids already."""
    return TableLayout((), _own(*roles), {name: role for name, role in EDGES.others.items() if role in roles})


Layout = TableLayout
