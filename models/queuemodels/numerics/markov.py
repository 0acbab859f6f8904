"""Finite Markov chains, solved without subtraction.

The elimination is that of Grassmann, Taksar and Heyman, Operations Research 33 (1985). It reads
only the entries off the diagonal, so that generators and transition matrices are treated alike.
"""

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.errors import NotUniqueError


def reachable(moves: Array) -> Array:
    """Whether state j can be reached from state i in any number of moves, 0 included."""
    reach = (moves > 0) | np.eye(len(moves), dtype=bool)
    while True:
        weights = reach.astype(np.float32)
        further = np.asarray(weights @ weights > 0)
        if (further == reach).all():
            return further
        reach = further


def closed_classes(moves: Array) -> list[Array]:
    """The states of each class that, once entered, is never left."""
    reach = reachable(moves)
    recurrent = (reach <= reach.T).all(axis=1)
    leaders = recurrent & (reach.argmax(axis=1) == np.arange(len(moves)))
    return [np.flatnonzero(row) for row in reach[leaders]]


def stationary_vector(moves: Array, what: str) -> Array:
    """The stationary vector of a chain with one closed class; `what` names its states."""
    classes = closed_classes(moves)
    if len(classes) > 1:
        first, second = (", ".join(str(state + 1) for state in each[:6]) for each in classes[:2])
        raise NotUniqueError(
            f"there is no unique steady state: {what} form {len(classes)} closed classes, "
            f"such as {{{first}}} and {{{second}}} (counted from 1), and never leave the one "
            "that they start in"
        )
    return class_vector(moves, classes[0])


def class_vector(moves: Array, states: Array) -> Array:
    """The stationary vector of one closed class, as a vector over all the states."""
    rates = moves[np.ix_(states, states)].astype(float)
    for last in range(len(states) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += rates[:last, last, None] * rates[last, :last]
    weights = np.ones(len(states))
    for state in range(1, len(states)):
        weights[state] = weights[:state] @ rates[:state, state]
        if weights[state] > 1e100:
            weights[: state + 1] /= weights[state]
    vector = np.zeros(len(moves))
    vector[states] = weights / weights.sum()
    return vector


def limit_matrix(transitions: Array) -> Array:
    """The long-run average of the powers of a stochastic matrix, reducible or periodic too."""
    classes = closed_classes(transitions)
    limit = np.zeros(transitions.shape)
    if len(classes) == 1:
        return limit + class_vector(transitions, classes[0])
    for states in classes:
        limit[states] = class_vector(transitions, states)
    passing = ~limit.any(axis=1)
    if passing.any():
        leaving = transitions[passing] * ~passing
        stays = occupation(transitions[np.ix_(passing, passing)], leaving.sum(axis=1))
        limit[passing] = stays @ leaving @ limit
    return limit


class TrappedError(ArithmeticError):
    """Some states can never take an exit."""


def occupation(moves: Array, exits: Array) -> Array:
    """The expected visits to (or time in) each state before an exit: (I − P)⁻¹, or (−Q)⁻¹.

    LAPACK is tried first. It subtracts only in its pivots, and whether that did harm shows in the
    probabilities of leaving, which must be 1.
    """
    size = len(exits)
    if size == 1 and exits[0] > 1e-300:
        return np.array([[1 / exits[0]]])
    system = -moves
    system.flat[:: size + 1] = 0.0
    system.flat[:: size + 1] = exits - system.sum(axis=1)
    try:
        # The transpose is dominant by columns, so rows are not swapped and signs are kept.
        inverse = np.linalg.inv(system.T).T
        if abs(inverse @ exits - 1).max() < 16 * EPSILON and inverse.min() >= 0:
            return inverse
    except np.linalg.LinAlgError:
        pass
    return _occupation_by_elimination(moves, exits)


def _occupation_by_elimination(moves: Array, exits: Array) -> Array:
    """Gauss-Jordan elimination with each pivot taken as the sum of its row."""
    size = len(exits)
    table = np.hstack([moves, exits[:, None], np.eye(size)])
    for state in range(size):
        pivot = table[state, state + 1 : size + 1].sum()
        if pivot <= 1e-300:
            raise TrappedError
        row = table[state, state + 1 :] / pivot
        table[:, state + 1 :] += table[:, state, None] * row
        table[state, state + 1 :] = row
    return table[:, size + 1 :]


def cycle_divisor(moves: list[tuple[Array, int]], states: Array) -> int:
    """The gcd of the total labels of a closed class's cycles; each move is a matrix and a label."""
    potential = np.full(len(moves[0][0]), -1)
    potential[states[0]] = 0
    waiting = [int(states[0])]
    divisor = 0
    while waiting:
        state = waiting.pop()
        for matrix, label in moves:
            targets = np.flatnonzero(matrix[state] > 0)
            fresh = targets[potential[targets] < 0]
            potential[fresh] = potential[state] + label
            waiting += fresh.tolist()
            gaps = potential[state] + label - potential[targets]
            divisor = int(np.gcd.reduce(gaps, initial=divisor))
    return divisor
