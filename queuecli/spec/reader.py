"""YAML (and so JSON) to plain data.

Every scalar but null stays text, and the schema says what it is. So YAML 1.1's guesses never
happen: `010` is not eight, `1:30` is not ninety, and a class may be named `no`.
"""

import re
from dataclasses import dataclass
from typing import Any

import yaml

from queuecli.spec.limits import CHARACTERS_PER_VALUE
from queuecli.spec.problems import KeyPath, Problem, quoted
from queuecli.spec.slips import check_list_commas, check_lone_key, syntax_problem
from queuecli.spec.tree import Budget, LinedDict, LinedList

NULLS = frozenset({"", "~", "null", "Null", "NULL"})

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_STANDARD_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "seq", "map")
}
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", re.IGNORECASE)


def read_yaml(text: str) -> Any:
    if text.lstrip().startswith("{"):
        text = _json_as_yaml(text)
    try:
        return _Reader(text).document()
    except (yaml.YAMLError, UnicodeError) as failure:
        raise syntax_problem(failure, text) from None


def _json_as_yaml(text: str) -> str:
    """JSON may indent with tabs and escape a character in two halves; YAML's parsers may not."""

    def joined(pair: re.Match[str]) -> str:
        return bytes.fromhex(pair[1] + pair[2]).decode("utf-16-be")

    return _SURROGATE_PAIR.sub(joined, text.replace("\t", " "))


@dataclass(frozen=True)
class _Anchor:
    value: Any
    values: int
    sections: int
    height: int


class _Reader:
    """Builds the data from the parser's events, so that a limit stops it before the work."""

    def __init__(self, text: str) -> None:
        self._next: Any = _LOADER(text).get_event
        self._anchors: dict[str, _Anchor] = {}
        self._budget = Budget()
        self._deepest = 0

    def document(self) -> Any:
        found = None
        while not isinstance(event := self._next(), yaml.StreamEndEvent):
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, ())) is not None:
                if found is not None:
                    raise Problem(
                        "a second document begins here, after `---`; keep one spec in a file",
                        line=_line(event),
                    )
                found = value
        return found

    def _value(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._aliased(event, path)
        if event.tag not in _STANDARD_TAGS:
            cause = f"the YAML tag {quoted(event.tag)} has no meaning in a spec; remove it"
            raise Problem(cause, *path, line=_line(event))
        if event.anchor is None:
            return self._written(event, path)
        budget = self._budget
        values, sections, deepest = budget.values, budget.sections, self._deepest
        self._deepest = 0
        value = self._written(event, path)
        self._anchors[event.anchor] = _Anchor(
            value, budget.values - values, budget.sections - sections, self._deepest - len(path)
        )
        self._deepest = max(deepest, self._deepest)
        return value

    def _aliased(self, event: Any, path: KeyPath) -> Any:
        anchor = self._anchors.get(event.anchor)
        if anchor is None:
            name = event.anchor
            cause = f"{quoted('*' + name)} needs an anchor {quoted('&' + name)} that ends before it"
            raise Problem(cause, *path, line=_line(event))
        self._spend(event, anchor.values, anchor.sections, len(path) + anchor.height)
        return anchor.value

    def _written(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            # A long expression costs as much to evaluate as many short ones.
            self._spend(event, 1 + len(event.value) // CHARACTERS_PER_VALUE, 0, len(path))
            return None if event.value in NULLS and not event.style else event.value
        is_mapping = isinstance(event, yaml.MappingStartEvent)
        self._spend(event, 1, is_mapping, len(path))
        return self._mapping(path) if is_mapping else self._list(event, path)

    def _spend(self, event: Any, values: int, sections: int, depth: int) -> None:
        if depth > self._deepest:
            self._deepest = depth
        try:
            self._budget.spend(values, sections, depth)
        except Problem as problem:
            raise Problem(problem.cause, line=_line(event)) from None

    def _list(self, start: Any, path: KeyPath) -> LinedList:
        items = LinedList()
        items.lines = {}
        events = []
        while not isinstance(event := self._next(), yaml.SequenceEndEvent):
            index = len(items)
            items.lines[index] = _line(event)
            items.append(self._value(event, (*path, index)))
            if index < 200:
                events.append(event)
        if start.flow_style:
            check_list_commas(events, path)
        return items

    def _mapping(self, path: KeyPath) -> LinedDict:
        entries = LinedDict()
        entries.lines = {}
        before = None
        while not isinstance(key_event := self._next(), yaml.MappingEndEvent):
            key, line = self._key(key_event, path), _line(key_event)
            event = self._next()
            check_lone_key(before, key_event, event, path)
            if key in entries:
                cause = f"this key is repeated (first on line {entries.lines[key]}); keep one"
                raise Problem(cause, *path, key, line=line)
            entries[key] = self._value(event, (*path, key))
            entries.lines[key] = line
            before = (key, event)
        return _merged(entries, path) if "<<" in entries else entries

    def _key(self, event: Any, path: KeyPath) -> str:
        key = self._value(event, path)
        if isinstance(event, yaml.ScalarEvent):
            return str(event.value)
        if not isinstance(key, str):
            cause = "a key must be a word or a number; look for doubled braces or a stray `?`"
            raise Problem(cause, *path, line=_line(event))
        return key


def _merged(entries: LinedDict, path: KeyPath) -> LinedDict:
    """Resolves `<<`: a mapping's own keys win, then those of the earliest source."""
    sources, line = entries.pop("<<"), entries.lines.pop("<<")
    merged = LinedDict()
    merged.lines = {}
    for source in [*reversed(sources if isinstance(sources, list) else [sources]), entries]:
        if not isinstance(source, LinedDict):
            raise Problem("`<<` takes a mapping, or a list of mappings", *path, line=line)
        merged.update(source)
        merged.lines.update(source.lines)
    return merged


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
