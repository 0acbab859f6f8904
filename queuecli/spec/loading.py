"""A loaded spec, and the ways to get one."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from queuecli.errors import SpecError, located
from queuecli.spec.data_file import DataFolder
from queuecli.spec.explain import explained
from queuecli.spec.limits import MAX_SPEC_BYTES
from queuecli.spec.overrides import overridden, require_settable
from queuecli.spec.parameters import scope_of, tidy
from queuecli.spec.place import Build, Place
from queuecli.spec.problems import KeyPath, Problem, described, dotted, printable
from queuecli.spec.reader import read_yaml
from queuecli.spec.schema.expectations import Expectation, is_constant
from queuecli.spec.schema.root import SpecSchema
from queuecli.spec.text import decoded, is_garbled, read_bytes
from queuecli.spec.tree import line_of, plain
from queuemodels.errors import LimitError
from queuemodels.queue import Analysis, Queue

Overrides = Mapping[str, Any]


@dataclass(frozen=True)
class _Source:
    """A spec's data before validation, and what a message needs to point into it."""

    origin: str
    default_name: str
    folder: DataFolder
    tree: Any = None
    changed: tuple[KeyPath, ...] = ()
    garbled: bool = False

    def line(self, path: KeyPath) -> int | None:
        return None if self._was_changed(path) else line_of(self.tree, path)

    def key(self, path: KeyPath) -> str:
        return dotted(path) + (" (as overridden)" if self._was_changed(path) else "")

    def _was_changed(self, path: KeyPath) -> bool:
        return any(path[: len(each)] == each for each in self.changed)

    @contextmanager
    def locating(self) -> Iterator[None]:
        try:
            yield
        except Problem as problem:
            raise SpecError(
                problem.cause,
                origin=printable(self.origin),
                line=problem.line or self.line(problem.path),
                key=self.key(problem.path),
            ) from None
        except LimitError as limit:
            raise LimitError(located(str(limit), printable(self.origin), None, "")) from None


@dataclass(frozen=True, eq=False)
class Spec:
    """A valid spec: its queue, and what it asks and expects."""

    name: str
    description: str | None
    time_unit: str | None
    origin: str
    """The file's name, for messages."""
    parameters: dict[str, float]
    queue: Queue = field(repr=False)
    analysis: Analysis = field(repr=False)
    expectations: tuple[Expectation, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _schema: SpecSchema = field(repr=False)
    _source: _Source = field(repr=False)

    @cached_property
    def document(self) -> dict[str, Any]:
        """The keys that the spec gives, as plain data, with numbers in place of expressions."""
        return self._schema.model_dump(by_alias=True, exclude_unset=True)

    @property
    def as_given(self) -> dict[str, Any]:
        """The spec as plain data, with its overrides in place and its expressions as written."""
        return dict(plain(self._source.tree))

    def with_overrides(self, overrides: Overrides) -> "Spec":
        """This spec with further parameters or dotted paths set. No file is read again."""
        return _spec(self._source, overrides, self)


def load(
    source: Mapping[str, Any] | str | os.PathLike[str], overrides: Overrides | None = None
) -> Spec:
    """Reads a spec from a YAML or JSON file, or takes it from a mapping.

    `overrides` maps parameters' names, or dotted paths into the spec, to their values. Raises
    `SpecError` for a bad spec.
    """
    if isinstance(source, Mapping):
        blank = _Source("spec", "queue", DataFolder(Path()))
        with blank.locating():
            tree = plain(source)
        return _spec(replace(blank, tree=tree), overrides)
    path = Path(source)
    blank = _Source(str(path), path.stem, DataFolder(path.parent))
    with blank.locating():
        data = read_bytes(path, MAX_SPEC_BYTES)
    return _from_text(data, blank, overrides)


def load_text(data: bytes | str, *, name: str, overrides: Overrides | None = None) -> Spec:
    """Reads a spec from its text. Its data files are relative to the working directory."""
    return _from_text(data, _Source(name, name, DataFolder(Path())), overrides)


def _from_text(data: bytes | str, blank: _Source, overrides: Overrides | None) -> Spec:
    with blank.locating():
        text = decoded(data, MAX_SPEC_BYTES)
        tree = read_yaml(text)
        if not isinstance(tree, dict):
            found = "the file is empty" if tree is None else f"the file holds {described(tree)}"
            raise Problem(f"{found}; a spec is a mapping with `arrivals:` and `service:`")
    return _spec(replace(blank, tree=tree, garbled=is_garbled(data, text)), overrides)


def _spec(source: _Source, overrides: Overrides | None, before: Spec | None = None) -> Spec:
    for name, value in (overrides or {}).items():
        with source.locating():
            tree, path = overridden(source.tree, str(name), value, SpecSchema.keys())
        changed = source.changed if path in source.changed else (*source.changed, path)
        source = replace(source, tree=tree, changed=changed)
    with source.locating():
        # A long `expect` list would otherwise be most of the cost of each row of a sweep.
        if before is not None and _keeps_expectations(before._source.tree, source.tree):
            schema = _validated(source.tree | {"expect": None})
            schema = schema.model_copy(update={"expect": before._schema.expect})
            return _built(schema, before.expectations, source)
        schema = _validated(source.tree)
        return _built(schema, tuple(_expectations(schema, source)), source)


def _keeps_expectations(old: dict[str, Any], new: dict[str, Any]) -> bool:
    entries = old.get("expect") or []
    return all(map(is_constant, entries)) and entries is new.get("expect")


def _validated(tree: dict[str, Any]) -> SpecSchema:
    scope = scope_of(tree.get("parameters"))
    try:
        return SpecSchema.model_validate(tree | {"parameters": scope.values or None}, context=scope)
    except ValidationError as failure:
        raise explained(failure, tree) from None


def _built(schema: SpecSchema, expectations: tuple[Expectation, ...], source: _Source) -> Spec:
    at = Place(Build(schema.time == "discrete", source.folder))
    if source.garbled:
        at.warn("the file was read as Windows-1252, so names may be garbled; save it as UTF-8")
    queue = schema.build(at)
    analysis = schema.analysis.build(queue, at / "analysis") if schema.analysis else Analysis()
    return Spec(
        name=schema.name or source.default_name,
        description=schema.description,
        time_unit=schema.time_unit,
        origin=source.origin,
        parameters={name: tidy(value) for name, value in schema.parameters.items()},
        queue=queue,
        analysis=analysis,
        expectations=expectations,
        warnings=tuple(
            located(text, printable(source.origin), source.line(path), source.key(path))
            for path, text in at.build.warnings
        ),
        _schema=schema,
        _source=source,
    )


def _expectations(schema: SpecSchema, source: _Source) -> Iterator[Expectation]:
    for index, entry in enumerate(schema.expect):
        for name in entry.set:
            try:
                require_settable(name, schema.parameters, SpecSchema.keys())
            except Problem as problem:
                raise Problem(problem.cause, "expect", index, "set", name) from None
        yield entry.build(source.line(("expect", index)))
