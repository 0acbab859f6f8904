"""Changes to a spec's data, as `--set NAME=VALUE` gives them."""

from collections.abc import Collection
from typing import Any

from queuecli.errors import SpecError
from queuecli.spec.limits import MAX_NESTING
from queuecli.spec.parameters import number_or_text
from queuecli.spec.problems import (
    SECTION_SYNONYMS,
    KeyPath,
    Problem,
    counted,
    described,
    quoted,
    suggestion,
)
from queuecli.spec.reader import NULLS, read_yaml
from queuecli.spec.tree import LinedDict, LinedList, plain


def parse_override(text: str) -> tuple[str, Any]:
    """`NAME=VALUE` as a name and a number, a text, None, or a list or mapping in YAML."""
    name, _, value = (part.strip() for part in text.partition("="))
    if not name or not value:
        raise SpecError(f"{quoted(text)} must be NAME=VALUE, such as `capacity=20`")
    if value[0] not in "[{'\"":
        return name, None if value in NULLS else number_or_text(value)
    try:
        return name, plain(read_yaml(value))
    except Problem as problem:
        raise SpecError(f"in the value for {quoted(name)}: {problem.cause}") from None


def require_settable(name: str, parameters: Collection[str], sections: Collection[str]) -> None:
    head, _, rest = name.partition(".")
    if head == "parameters" and rest and rest not in parameters:
        mend = suggestion(rest, parameters, "parameters")
    elif name not in parameters and head not in sections:
        mend = suggestion(head, [*parameters, *sections], "parameters and keys", SECTION_SYNONYMS)
    elif "" in name.split(".") or name.count(".") >= MAX_NESTING:
        mend = "write a path such as `arrivals.0.rate`"
    else:
        return
    raise Problem(f"cannot set {quoted(name)}, which is no parameter or key; {mend}")


def overridden(
    tree: dict[str, Any], name: str, value: Any, sections: Collection[str]
) -> tuple[dict[str, Any], KeyPath]:
    """A tree with one change, and the path of the change. The tree given is left as it is."""
    parameters = tree.get("parameters")
    parameters = parameters if isinstance(parameters, dict) else {}
    require_settable(name, parameters, sections)
    keys = ["parameters", name] if name in parameters else name.split(".")
    return _replaced(tree, keys, plain(value, tuple(keys)), (), name)


def _replaced(
    node: Any, keys: list[str], value: Any, path: KeyPath, name: str
) -> tuple[Any, KeyPath]:
    if not keys:
        return value, path
    # Copies, since an alias may share this node with another part of the spec.
    copy: Any
    key: str | int
    if isinstance(node, list):
        key, rest = _index(node, keys[0], path, name), keys[1:]
        copy, child = LinedList(node), node[key]
    elif node is None or isinstance(node, dict):
        copy = LinedDict(node or {})
        # A class's name may hold dots.
        length = next((n for n in range(len(keys), 1, -1) if ".".join(keys[:n]) in copy), 1)
        key, rest = ".".join(keys[:length]), keys[length:]
        child = copy.get(key)
    else:
        raise Problem(f"cannot set {quoted(name)}: this is {described(node)}, with no keys", *path)
    copy.lines = getattr(node, "lines", {})
    copy[key], changed = _replaced(child, rest, value, (*path, key), name)
    return copy, changed


def _index(items: list[Any], key: str, path: KeyPath, name: str) -> int:
    if key.isdecimal() and len(key) < 10 and int(key) < len(items):
        return int(key)
    size = counted(len(items), "entry", "entries")
    raise Problem(f"cannot set {quoted(name)}: this is a list of {size}, numbered from 0", *path)
