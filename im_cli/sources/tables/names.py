"""What the names of columns say."""

import re
from collections.abc import Sequence

from im_cli.graph.names import plain

WEIGHT_NAMES = (
    *("weight", "weights", "edgeweight", "probability", "prob", "p", "w", "wt", "value"),
    *("strength", "score", "count"),
)
# Whether there is a tie, or how strong it is.
TIE_NAMES = (
    *("tie", "ties", "tied", "edge", "link", "linked", "connected", "connection", "exists"),
    *("sign", "n", "freq", "frequency", "tiestrength", "gewicht", "poids", "peso"),
)
RELATION_NAMES = (
    *("relation", "relationship", "relationtype", "relationshiptype", "rel", "type", "edgetype"),
    *("tietype", "linktype", "kind", "layer", "layerid", "interaction", "interactiontype"),
    *("network", "predicate"),
)
ROW_NUMBER_NAMES = ("", "unnamed0", "index", "row", "edge", "edgeid")
TIME_NAMES = (
    *("date", "time", "timestamp", "year", "datetime", "t", "ts", "day", "month", "wave"),
    *("onset", "terminus"),
)
# These are searched for in the words of a column's name. The second marks a length of time, or a
# date in a person's life.
TIME_WORD = re.compile(
    rf"\b(?:{'|'.join(TIME_NAMES)}|when|week|step|period|toa|datum)\b|(?:ed|sent) (?:at|on)$"
)
NO_MOMENT = re.compile(
    r"\b(?:duration|length|per|spent|elapsed|total|talk|travel|wait\w*|response|zone|birth\w*|born"
    r"|dob|sign ?up|hire|full|part)\b"
)
_HOUR_WORD = re.compile(r"\b(?:hour|uhrzeit|zeit|heure|hora)\b")
NEVER_ENDS = (*WEIGHT_NAMES, *ROW_NUMBER_NAMES, "type", *TIME_NAMES[:4])
# What a survey asks for.
NOMINATION = re.compile(
    "friend|nom|alter|choice|contact|peer|advi[cs]|neighbo|partner|colleague|pick|named|like|trust"
    "|know"
)
TOTALS = ("total", "totals", "grandtotal", "sum", "summe", "gesamt", "totale", "totaal")

_SIDES = [
    (source, target)
    for source, targets in (
        ("source", ("target", "destination", "dest", "sink")),
        ("src", ("dst", "dest", "tgt", "trg", "target")),
        ("from", ("to",)),
        ("sender", ("receiver", "recipient")),
        ("origin", ("destination", "dest")),
    )
    for target in targets
]
# NodeXL's and Neo4j's. A bare `start` and `end` are more often times.
_EXPORTED = [("vertex1", "vertex2"), ("startnode", "endnode")]
_NEO4J = re.compile(r"(?i)(?:\w*:|~|_)?(start|end)(?:[_ ]?(?:node|id))+(?:\(.*\))?|_(start|end)")
# These say which columns the ends are, but not which way influence runs.
_PAIRS = (
    {"i", "j"},
    {"u", "v"},
    {"ego", "alter"},
    {"head", "tail"},
    {"caller", "callee"},
    {"winner", "loser"},
)
_DECORATION = re.compile(r"^(?:node|vertex|user|id)+|(?:node|vertex|user|id|name|label)+$")
_COLUMN_WORDS = re.compile(
    "(?:node|vertex|user|id|name|person|actor|agent|member|account|author|coauthor|character|gene|"
    "protein|follower|followee|followed|following|friend|contact|ego|alter|parent|child|head|tail|"
    "start|end|citing|cited|influencer|influenced|first|second|left|right|source|target|from|to|"
    "src|dst|item|page|label|respondent|nominee|nominator|student|employee|manager|mentor|screen|"
    "mention|best|third)+[s12ab]?"
)
_QUESTION = re.compile(r"\S+ \S.*\?(?: *\(.*\))?")
_DOER, _DONE_TO = re.compile(r"(?:er|or|ing)s?(?:id)?"), re.compile(r"(?:e[de]|ing)?s?(?:id)?")
_ID_NAME = re.compile(r"(?:\b|user|node)(?:id|name)$|^(?:node|vertex|label|user|person|actor)$")
_KEY = re.compile(r"\b(?:no|nr|num|number|code|key|index|unnamed|pupil|subject|participant)\b|id$")
_MOST_COLUMNS, _LONGEST_NAME = 200, 60  # That are searched for telling names.


def words_of(name: str) -> str:
    """`employeeID` and `Employee_Id` are both `employee id`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:_LONGEST_NAME])
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def names_a_moment(name: str) -> bool:
    words = words_of(name)
    return bool(TIME_WORD.search(words) or _HOUR_WORD.search(words)) and not NO_MOMENT.search(words)


def is_id_name(name: str) -> bool:
    return bool(_ID_NAME.search(words_of(name.partition("(")[0])))


def is_person_name(name: str) -> bool:
    """A name that a column of ids may well have."""
    return is_id_name(name) or bool(_COLUMN_WORDS.fullmatch(plain(name)) or _KEY.search(name))


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The columns whose names say that they are the source and the target."""
    names = [name[:_LONGEST_NAME] for name in names[:_MOST_COLUMNS]]
    exact = [plain(_NEO4J.sub(r"\1\2node", n) if _NEO4J.fullmatch(n) else n) for n in names]
    bare = [_DECORATION.sub("", key) for key in exact]
    for keys, pairs in ((exact, _EXPORTED + _SIDES), (bare, _SIDES)):
        for source, target in pairs:
            if source in keys and target in keys:
                return keys.index(source), keys.index(target)
    return None


def are_twins(one: str, other: str) -> bool:
    """Plain names such as node1 and node2, genea and geneb, or fromuser and touser."""
    if len(one) > 1 and one[:-1] == other[:-1] and one[-1] + other[-1] in ("12", "ab", "01", "ij"):
        return True
    return {one, other} in _PAIRS or are_sides(one, other)


def are_sides(source: str, target: str) -> bool:
    return any(
        source != target == source.replace(start, end, 1)
        and (source.startswith(start) or source.endswith(start))
        for start, end in _SIDES
    )


def are_column_words(cells: Sequence[str], may_be_numbered: bool = False) -> bool:
    """Words such as `person,friend` or `retweeter,retweeted`, or a form's questions."""
    keys = [plain(cell[:_LONGEST_NAME]) for cell in cells[:_MOST_COLUMNS]]
    if len(keys) < 2:
        return False
    usual = [
        bool(_COLUMN_WORDS.fullmatch(k)) or is_id_name(c) for k, c in zip(keys, cells, strict=False)
    ]
    twins = list(map(are_twins, keys, keys[1:]))
    if sum(usual) > 1 or twins[0] or (may_be_numbered and any(twins)):
        return True
    stem = next((at for at, (a, b) in enumerate(zip(*keys[:2], strict=False)) if a != b), 0)
    stem -= keys[0][:stem].endswith("e")
    doer, done_to = sorted((key[stem:] for key in keys[:2]), key=lambda end: not _DOER.match(end))
    are_roles = stem > 3 and _DOER.fullmatch(doer) and _DONE_TO.fullmatch(done_to)
    return bool(are_roles) or any(_QUESTION.fullmatch(cell[:300]) for cell in cells[:2])
