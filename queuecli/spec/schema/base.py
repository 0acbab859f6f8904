"""What the schemas are made of: numbers that may be expressions, names, and sections of keys."""

import math
import re
from functools import cache
from itertools import islice
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from queuecli.spec.expressions import evaluate, nearest_whole
from queuecli.spec.limits import MAX_WHOLE, MIN_SCALE
from queuecli.spec.parameters import Scope, number_or_text
from queuecli.spec.problems import SECTION_SYNONYMS, Problem, described, listing, quoted, suggestion

_KEY_SYNONYMS = {
    "lambda": "rate",
    "λ": "rate",
    "mu": "rate",
    "mean": "value",
    "k": "phases",
    "shape": "phases",
    "stages": "phases",
    "min": "low",
    "max": "high",
    "p": "probability",
    "probs": "probabilities",
    "weights": "probabilities",
    "probabilities": "weights",
    "threshold": "start_at",
    **SECTION_SYNONYMS,
    "rate": "phase_rate",
    "path": "file",
    **dict.fromkeys(("kind", "dist", "distribution", "process"), "type"),
}


def _real(value: Any, info: ValidationInfo) -> float:
    return evaluate(value, info.context.values if isinstance(info.context, Scope) else {})


def _positive(value: Any, info: ValidationInfo) -> float:
    number = _real(value, info)
    if 0 < number < MIN_SCALE:
        raise Problem(f"{number:g} is below the limit of {MIN_SCALE:g} for this value")
    return number


def whole_number(value: Any, info: ValidationInfo) -> int:
    number = _real(value, info)
    whole = nearest_whole(number)
    if whole is None:
        either = f"{math.floor(number)} or {math.ceil(number)}"
        raise Problem(f"must be a whole number, and is {number:.15g}; write {either}")
    if whole > MAX_WHOLE:
        raise Problem(f"{number:g} is beyond the limit of {MAX_WHOLE:g} for a whole number")
    return whole


def _text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise Problem(f"must be text, not {described(value)}; put it in quotes")
    # Half a surrogate pair could not be printed.
    return str(value).encode(errors="replace").decode()


def _name(value: Any) -> str:
    if not (name := _text(value)).strip():
        raise Problem("must not be empty")
    return name


def keyword(value: Any) -> Any:
    """`Phase-type` as `phase_type`."""
    return re.sub(r"[-\s]+", "_", value.strip().lower()) if isinstance(value, str) else value


def _typed(value: Any) -> Any:
    if not isinstance(value, dict):
        mend = ""
        if isinstance(number := number_or_text(value), int | float):
            mend = f"; a fixed time or size is `{{type: deterministic, value: {number}}}`"
        elif isinstance(value, str) and re.match(r"\w+:\S", value):
            mend = "; put a space after the colon"
        raise Problem(f"must be a mapping with a `type`, not {described(value)}{mend}")
    if value.get("type") is None:
        for key in islice(value, 20):
            if suggestion(key, ["type"], "keys", _KEY_SYNONYMS).endswith("?"):
                raise Problem("unknown key; did you mean `type`?", key)
        raise Problem("`type` is missing; it names the kind of process or distribution")
    if not isinstance(value["type"], str):
        raise Problem(f"must be a word, not {described(value['type'])}", "type")
    return value | {"type": keyword(value["type"])}


def _or_expression(kind: str, **bounds: float) -> WithJsonSchema:
    return WithJsonSchema({"type": [kind, "string"], **bounds})


_REAL, _WHOLE = BeforeValidator(_real), BeforeValidator(whole_number)
Real = Annotated[float, _REAL, _or_expression("number")]
NonNegative = Annotated[float, Field(ge=0), _REAL, _or_expression("number", minimum=0)]
Positive = Annotated[
    float, Field(gt=0), BeforeValidator(_positive), _or_expression("number", exclusiveMinimum=0)
]
Probability = Annotated[
    float, Field(ge=0, le=1), _REAL, _or_expression("number", minimum=0, maximum=1)
]
Fraction = Annotated[
    float,
    Field(gt=0, lt=1),
    BeforeValidator(_positive),
    _or_expression("number", exclusiveMinimum=0, exclusiveMaximum=1),
]
Count = Annotated[int, Field(ge=0), _WHOLE, _or_expression("integer", minimum=0)]
Size = Annotated[int, Field(ge=1), _WHOLE, _or_expression("integer", minimum=1)]
Text = Annotated[str, BeforeValidator(_text), WithJsonSchema({"type": ["string", "number"]})]
Name = Annotated[str, BeforeValidator(_name), WithJsonSchema({"type": ["string", "number"]})]

Item = TypeVar("Item")
Items = Annotated[list[Item], Field(fail_fast=True)]
Some = Annotated[list[Item], Field(min_length=1, fail_fast=True)]
Matrix = Some[Some[Real]]
NonNegativeMatrix = Some[Some[NonNegative]]

KEYWORD = BeforeValidator(keyword)
BY_TYPE = Discriminator("type")
TYPED = BeforeValidator(_typed)

# Tags for unions that go by shape. No key of a spec can be mistaken for them.
ONE, SEVERAL = SHAPE_TAGS = ("\0one", "\0several")


def _shape(value: Any) -> str:
    return SEVERAL if isinstance(value, list) else ONE


BY_SHAPE = Discriminator(_shape)

IN_A_FORM: Any = Field(default_factory=lambda: math.nan)
"""The default of a key that is given or not as the section's `forms` allow."""


def _describe_forms(schema: dict[str, Any], section: type["Section"]) -> None:
    if section.forms:
        schema["oneOf"] = [{"required": list(form)} for form in section.forms]


class Section(BaseModel):
    """A mapping with known keys. A key whose value is null counts as left out."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        json_schema_extra=_describe_forms,
        model_title_generator=lambda section: section.__name__.removesuffix("Schema"),
    )

    forms: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """The sets of keys of which exactly one must be given."""
    null_is_a_value: ClassVar[tuple[str, ...]] = ()
    belongs_under: ClassVar[dict[str, str]] = {}
    """Keys that people put here by mistake, and their places."""

    @classmethod
    def keys(cls) -> dict[str, bool]:
        """Each key as a spec writes it, and whether it is required."""
        return _keys(cls)

    def has(self, key: str) -> bool:
        return key in self.model_fields_set

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, written: Any) -> Any:
        keys = cls.keys()
        if not isinstance(written, dict):
            raise Problem(
                f"must be a mapping (its keys are {listing(keys)}), not {described(written)}"
            )
        given = {}
        for key, value in written.items():
            if key not in keys:
                raise Problem(f"unknown key; {cls._mend_for(key)}", key)
            if value is not None or key in cls.null_is_a_value:
                given[key] = value
        for key, required in keys.items():
            if required and key not in given:
                raise Problem(f"{quoted(key)} is missing; add it", *[key] * (key in written))
        return given

    @classmethod
    def _mend_for(cls, key: str) -> str:
        if key in cls.belongs_under:
            return f"it belongs {cls.belongs_under[key]}"
        return suggestion(key, cls.keys(), "keys here", _KEY_SYNONYMS)

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        if not self.forms:
            return self
        given = [key for key in dict.fromkeys(sum(self.forms, ())) if self.has(key)]
        if any(set(form) == set(given) for form in self.forms):
            return self
        choices = [" with ".join(map(quoted, form)) for form in self.forms]
        either = (", or " if any(len(form) > 1 for form in self.forms) else " or ").join(choices)
        if any(set(form) >= set(given) for form in self.forms):
            raise Problem(f"needs {either}")
        raise Problem(f"{listing(given)} cannot be given together; give {either}", given[-1])


@cache
def _keys(section: type[Section]) -> dict[str, bool]:
    fields = section.model_fields.items()
    return {field.alias or name: field.is_required() for name, field in fields}
