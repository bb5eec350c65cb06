"""Times pieces of work in alternation, so that a change in the machine's speed hits all alike."""

import time
from collections.abc import Callable
from statistics import median

ROUNDS = 9


def median_seconds(*works: Callable[[], object]) -> list[float]:
    times: list[list[float]] = [[] for _ in works]
    for _ in range(1 + ROUNDS):
        for work, seconds in zip(works, times, strict=True):
            began = time.perf_counter()
            work()
            seconds.append(time.perf_counter() - began)
    return [median(seconds[1:]) for seconds in times]
