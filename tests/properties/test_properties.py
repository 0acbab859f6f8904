"""Results that obey the laws, and agree wherever they must, within their stated errors."""

import random

from queuecli import dispatch

from .drawing import for_random_specs, reference, solved
from .laws import broken_laws
from .outcomes import covering_backends, disagreements, unstretched
from .rewriting import disguised, renumbered, stretched, with_tolerance

LOOSE_TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6)
UNITS = (1e-9, 3.7e-4, 1 / 60, 3600, 1e9)


def chosen_for(spec, options):
    return random.Random(spec["name"]).choice(options)


def assert_same_answers(first, second):
    assert (first is None) == (second is None), "only one of the two is refused"
    if first is not None:
        assert disagreements(first, second) == []


@for_random_specs
def test_a_result_obeys_the_laws(spec):
    if outcome := reference(spec):
        assert broken_laws(spec, outcome) == []


@for_random_specs
def test_a_loose_tolerance_agrees_with_a_tight_one(spec):
    loose = solved(with_tolerance(spec, chosen_for(spec, LOOSE_TOLERANCES)))
    if loose:
        assert broken_laws(spec, loose) == []
    # The tight one may be past a limit that the loose one is within.
    if tight := reference(spec):
        assert_same_answers(tight, loose)


@for_random_specs
def test_every_backend_that_covers_a_model_agrees(spec):
    if not (lead := reference(spec)):
        return
    names = covering_backends(spec)
    loose = with_tolerance(spec, chosen_for(spec, LOOSE_TOLERANCES))
    for name in names if len(names) > 1 else ():
        # Those are the slow ones, and the queues of the `extreme` family are long.
        if name in dispatch.ONLY_BY_NAME and "extreme" in spec["name"]:
            continue
        if other := solved(loose, name):
            assert broken_laws(spec, other) == [], name
            assert disagreements(lead, other) == [], name


@for_random_specs
def test_neither_the_unit_of_time_nor_the_numbering_matters(spec):
    if spec["time"] == "discrete" or "service" not in spec:
        assert_same_answers(reference(spec), solved(renumbered(spec)))
        return
    unit = chosen_for(spec, UNITS)
    rewritten = solved(stretched(renumbered(spec), unit))
    assert_same_answers(reference(spec), rewritten and unstretched(rewritten, unit))


@for_random_specs
def test_phases_types_and_steps_that_are_all_alike_change_nothing(spec):
    if "service" in spec and (original := reference(spec)):
        # The larger model may be past a limit.
        other = solved(disguised(spec, random.Random(spec["name"])))
        assert other is None or disagreements(original, other) == []
