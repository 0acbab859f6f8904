"""The event loop, which runs every queue that has a clock.

At one instant, arrivals come first, then whatever ends, then the server's decision, and last those
who give up. With whole times that is the slot convention: late arrival with delayed access.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import count, islice

import numpy as np

from queuemodels.arrays import EPSILON, Array
from queuemodels.distributions import Distribution
from queuemodels.queue import Queue
from queuemodels.simulation.draws import samples
from queuemodels.simulation.log import BUSY, IDLE, SETUP, STANDBY, VACATION, Log, Served, Steps
from queuemodels.simulation.services import Services
from queuemodels.simulation.source import Offer

_SERVICE_ENDS, _ABSENCE_ENDS, _PATIENCE_ENDS = range(3)
_NOT_STARTED, _GAVE_UP = -1.0, -2.0
_NO_TICKET = -1


@dataclass(slots=True, eq=False)
class _Customer:
    class_index: int
    arrived: float
    waiting_since: float
    waited: float = 0.0
    service: float = _NOT_STARTED
    remaining: float = 0.0
    offered: int = 0
    ticket: int = _NO_TICKET
    """That of the one event in the calendar that still applies to this customer."""


class EventLoop:
    def __init__(self, queue: Queue, services: Services, rng: np.random.Generator) -> None:
        def stream(time: Distribution | None) -> Iterator[float] | None:
            return None if time is None else samples(time, rng)

        self._policy = policy = queue.policy
        self._servers = queue.servers
        self._capacity = math.inf if queue.capacity is None else queue.capacity
        self._service_time = services.one
        self._patience, self._setup = stream(queue.patience), stream(policy.setup)
        self._vacation = stream(policy.vacation.time if policy.vacation else None)
        self._repeats = policy.vacation is not None and policy.vacation.repeat
        self._preempts = policy.discipline == "preemptive_resume"
        self._ranks = _ranks(queue)
        # A service that starts just as patience ends is in time, whatever rounding says.
        self._grace = 1.0 if queue.slotted else 1 + 16 * EPSILON
        self.restart(())

    def restart(self, classes: Iterable[int]) -> None:
        """Time 0, just after a departure that leaves customers of these classes."""
        self._lines: list[deque[_Customer]] = [deque() for _ in range(max(self._ranks) + 1)]
        self._calendar: list[tuple[float, int, int, _Customer]] = []
        self._serving: dict[_Customer, float] = {}
        self._tickets = count()
        self._count = self._offered = 0
        self._mode = BUSY
        self._open_log(0.0)
        for class_index in classes:
            self._admit(0.0, class_index)
        self._decide(0.0)
        self._open_log(0.0)

    def run(self, offer: Offer) -> Log:
        classes, calendar = iter(offer.classes.tolist()), self._calendar
        found, lost = [], 0
        for now, size in zip(offer.times.tolist(), offer.sizes.tolist(), strict=True):
            if calendar and calendar[0][0] < now:
                self._advance(now)
            found.append(self._count)
            self._offered += size
            for class_index in islice(classes, size):
                if self._count < self._capacity:
                    self._admit(now, class_index)
                else:
                    lost += 1
            if not calendar or calendar[0][0] > now or calendar[0][1] == _PATIENCE_ENDS:
                self._decide(now)
        self._advance(offer.until)
        self._forget_the_gone()
        return self._close_log(offer, np.array(found), lost)

    def _advance(self, until: float) -> None:
        calendar = self._calendar
        while calendar and calendar[0][0] < until:
            now, kind, ticket, customer = heappop(calendar)
            if kind == _ABSENCE_ENDS:
                self._come_back(now)
            elif kind == _PATIENCE_ENDS:
                if ticket == customer.ticket:
                    self._give_up(now, customer)
                continue
            elif ticket == customer.ticket:
                self._finish(now, customer)
            if not calendar or calendar[0][0] > now or calendar[0][1] == _PATIENCE_ENDS:
                self._decide(now)

    def _admit(self, now: float, class_index: int) -> None:
        customer = _Customer(class_index, now, now)
        self._lines[self._ranks[class_index]].append(customer)
        self._count += 1
        self._steps += (now, class_index, 1, self._count, self._mode)
        if self._patience is not None:
            self._schedule((now + next(self._patience)) * self._grace, _PATIENCE_ENDS, customer)

    def _schedule(self, time: float, kind: int, customer: _Customer) -> None:
        customer.ticket = ticket = next(self._tickets)
        heappush(self._calendar, (time, kind, ticket, customer))

    def _finish(self, now: float, customer: _Customer) -> None:
        del self._serving[customer]
        self._count -= 1
        self._steps += (now, customer.class_index, -1, self._count, self._mode)
        self._served += (
            now,
            customer.class_index,
            customer.arrived,
            customer.waited,
            customer.service,
            self._count,
            customer.offered + self._offered,
        )

    def _give_up(self, now: float, customer: _Customer) -> None:
        """It stays in its line, marked, as taking it out would cost the line's length."""
        customer.service = _GAVE_UP
        self._count -= 1
        self._steps += (now, customer.class_index, -1, self._count, self._mode)
        self._gave_up += (customer.arrived, now)

    def _decide(self, now: float) -> None:
        if self._mode != BUSY or not self._count:
            self._follow_idle_policy(now)
            if self._mode != BUSY:
                return
        serving = self._serving
        while len(serving) < self._count and (
            len(serving) < self._servers or (self._preempts and self._interrupt(now))
        ):
            self._start(now, self._first_line().popleft())

    def _first_line(self) -> deque[_Customer]:
        for line in self._lines:
            while line:
                if line[0].service != _GAVE_UP:
                    return line
                line.popleft()
        raise AssertionError("nobody is waiting")

    def _start(self, now: float, customer: _Customer) -> None:
        if customer.service == _NOT_STARTED:
            customer.service = self._service_time(customer.class_index, self._count)
            customer.remaining = customer.service
        customer.waited += now - customer.waiting_since
        customer.offered -= self._offered
        end = now + customer.remaining
        if end == now and customer.remaining:
            # A service too short for the clock to show must still make the next customer wait.
            end = math.nextafter(now, math.inf)
        self._serving[customer] = end
        self._schedule(end, _SERVICE_ENDS, customer)

    def _interrupt(self, now: float) -> bool:
        """Frees the server of the last in the lowest class, if a higher class is waiting."""
        ranks = self._ranks
        last = max(reversed(self._serving), key=lambda each: ranks[each.class_index])
        if ranks[last.class_index] <= ranks[self._first_line()[0].class_index]:
            return False
        last.remaining = self._serving.pop(last) - now
        last.waiting_since, last.ticket = now, _NO_TICKET
        last.offered += self._offered
        self._lines[ranks[last.class_index]].appendleft(last)
        return True

    def _follow_idle_policy(self, now: float) -> None:
        if self._mode == BUSY:
            self._be_absent(now, VACATION, self._vacation, otherwise=IDLE)
        if self._mode == IDLE and self._count >= self._policy.setup_at:
            self._be_absent(now, SETUP, self._setup, otherwise=STANDBY)
        if self._mode == STANDBY and self._count >= self._policy.start_at:
            self._switch(now, BUSY)

    def _be_absent(
        self, now: float, mode: int, lengths: Iterator[float] | None, otherwise: int
    ) -> None:
        if lengths is not None:
            self._schedule(now + next(lengths), _ABSENCE_ENDS, _Customer(0, now, now))
        self._switch(now, otherwise if lengths is None else mode)

    def _come_back(self, now: float) -> None:
        if self._mode == SETUP:
            self._switch(now, STANDBY)
        else:
            leaves_again = self._repeats and self._count < self._policy.setup_at
            self._be_absent(now, VACATION, self._vacation if leaves_again else None, IDLE)

    def _switch(self, now: float, mode: int) -> None:
        if mode == self._mode:
            return
        self._mode = mode
        # A mode that lasted no time needs no row, unless it is a busy period's start or end.
        if self._steps[-5] == now and self._steps[-1] != BUSY:
            self._steps[-1] = mode
        else:
            self._steps += (now, 0, 0, self._count, mode)

    def _forget_the_gone(self) -> None:
        """Without this, very patient or starved customers would pile up as the run grows."""
        if self._patience is not None:
            self._calendar = [event for event in self._calendar if event[2] == event[3].ticket]
            heapify(self._calendar)
            self._lines = [
                deque(each for each in line if each.service != _GAVE_UP) for line in self._lines
            ]

    def _open_log(self, now: float) -> None:
        self._steps: list[float] = [now, 0, 0, self._count, self._mode]
        self._served: list[float] = []
        self._gave_up: list[float] = []

    def _close_log(self, offer: Offer, found: Array, lost: int) -> Log:
        present = [*self._serving, *(line[0] for line in self._lines if line)]
        log = Log(
            end=offer.until,
            offered=len(offer.classes),
            lost=lost,
            found=found,
            steps=Steps(*_columns(self._steps, (float, int, int, int, int))),
            served=Served(*_columns(self._served, (float, int, float, float, float, int, int))),
            gave_up=np.array(self._gave_up).reshape(-1, 2),
            oldest=min((each.arrived for each in present), default=offer.until),
        )
        self._open_log(offer.until)
        return log


def _ranks(queue: Queue) -> list[int]:
    """The line of each class, from 0 for the first served. Those with no priority come last."""
    order = () if queue.policy.discipline == "fifo" else queue.policy.priorities
    ranks: dict[str | None, int] = {name: rank for rank, name in enumerate(order)}
    return [ranks.get(name, len(order)) for name in queue.arrivals.class_rates]


def _columns(rows: list[float], types: tuple[type, ...]) -> list[Array]:
    table = np.fromiter(rows, float, len(rows)).reshape(-1, len(types))
    return [column.astype(kind) for column, kind in zip(table.T, types, strict=True)]
