"""The notes that say which measures are absent, and why."""

import re
from collections import defaultdict
from collections.abc import Sequence

from queuecli.result.tree import Leaves, Path, dotted
from queuemodels.errors import UnavailableError

_DISTRIBUTION = {"variance", "moments", "quantiles", "pmf", "beyond", "cdf"}
_PRONOUN = re.compile(r"(?<=does not give )(it|that)$")


def absence_notes(read: Leaves) -> list[str]:
    """One note for each reason."""
    by_reason: dict[str, list[Path]] = defaultdict(list)
    for path, leaf in read.items():
        if isinstance(leaf, UnavailableError):
            by_reason[str(leaf)].append(path)
    return [_note(_phrases(paths, read), reason) for reason, paths in by_reason.items()]


def _note(phrases: Sequence[str], reason: str) -> str:
    if _PRONOUN.search(reason):
        return _PRONOUN.sub("", reason) + ", nor ".join(phrases)
    return f"no {'; no '.join(phrases)}: {reason}"


def _phrases(paths: Sequence[Path], read: Leaves) -> list[str]:
    """`a.x, a.y, b.x, b.y` as `x or y of a or b`."""
    endings: dict[Path, list[str]] = defaultdict(list)
    for path in paths:
        endings[path[:-1]].append(str(path[-1]))
    alone = endings.pop((), [])
    owners: dict[str, list[Path]] = defaultdict(list)
    for owner, names in endings.items():
        owners["distribution" if _is_all(owner, names, read) else _either(names)].append(owner)
    phrases = [f"{part} of {_either(_named(each, read))}" for part, each in owners.items()]
    return [*phrases, _either(alone)] if alone else phrases


def _is_all(owner: Path, names: Sequence[str], read: Leaves) -> bool:
    """Whether these are all that was asked of a distribution, its mean aside."""
    depth = len(owner)
    asked = {path[depth] for path in read if path[:depth] == owner and len(path) > depth}
    return {"variance", "quantiles"} <= set(names) == asked & _DISTRIBUTION


def _named(owners: Sequence[Path], read: Leaves) -> list[str]:
    """What every class lacks is named once, however many classes there are."""
    classes = {path[1] for path in read if path[0] == "classes" and len(path) > 1}
    known = set(owners)

    def name(owner: Path) -> str:
        is_of_a_class = owner[0] == "classes" and len(owner) > 2 and len(classes) > 1
        if is_of_a_class and all(("classes", each, *owner[2:]) in known for each in classes):
            return f"a class's {dotted(owner[2:])}"
        return dotted(owner)

    return list(dict.fromkeys(map(name, owners)))


def _either(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}" if len(names) > 1 else names[0]
