"""Functional graphs by walking, one step at a time."""

import math

import numpy as np

NONE = -1


class Walks:
    def __init__(self, f, labels=None):
        self.f = [int(image) for image in f]
        self.labels = list(range(len(f))) if labels is None else np.asarray(labels).tolist()
        self.sources = [[] for _ in self.f]
        for i, image in enumerate(self.f):
            if image != NONE:
                self.sources[image].append(i)

    def rho(self, i):
        """The elements that lead from i to its cycle, and the cycle from where they enter it; empty past an end."""
        step_of = {}
        while i != NONE and i not in step_of:
            step_of[i] = len(step_of)
            i = self.f[i]
        visited = list(step_of)
        return (visited, []) if i == NONE else (visited[: step_of[i]], visited[step_of[i] :])

    def orbit(self, i):
        tail, cycle = self.rho(i)
        return tail + cycle

    def power(self, i, k):
        tail, cycle = self.rho(i)
        return tail[k] if k < len(tail) else cycle[(k - len(tail)) % len(cycle)] if cycle else NONE

    def tail_length(self, i):
        tail, cycle = self.rho(i)
        return len(tail) - (not cycle)

    def cycle_entry(self, i):
        return self.power(i, self.tail_length(i))

    def end(self, i):
        return self.cycle_entry(i) if self.cycle_length(i) < 2 else NONE

    def in_degree(self, i):
        return len(self.sources[i])

    def path(self, i, j=None):
        return self.orbit(i) if j is None else self.orbit(i)[: self.steps(i, j) + 1]

    def cycles(self):
        numbers = self.components()
        cycles = [self.rho(numbers.index(number))[1] for number in range(len(set(numbers)))]
        return [cycle and self.orbit(min(cycle)) for cycle in cycles]

    def strahler(self):
        cyclic, orders = {i for cycle in self.cycles() for i in cycle}, {}
        for i in sorted(range(len(self.f)), key=self.tail_length, reverse=True):
            inflows = [orders[j] for j in self.sources[i] if j not in cyclic]
            orders[i] = max(inflows) + (inflows.count(max(inflows)) > 1) if inflows else 1
        return [orders[i] for i in range(len(self.f))]

    def cycle_length(self, i):
        return len(self.rho(i)[1])

    def components(self):
        numbers, count = [None] * len(self.f), 0
        for i in range(len(self.f)):
            if numbers[i] is None:
                for j in self.basin(self.cycle_entry(i)):
                    numbers[j] = count
                count += 1
        return numbers

    def connected(self, i, j):
        return self.cycle_entry(i) in self.orbit(j)

    def steps(self, i, j):
        return next((k for k, element in enumerate(self.orbit(i)) if element == j), NONE)

    def sync(self, i, j):
        seen = set()
        while NONE not in (i, j) and i != j and len(seen) <= len(self.f):
            seen.add(len(seen))
            i, j = self.f[i], self.f[j]
        return len(seen) if i == j != NONE else NONE

    def forward(self, i, first, last=None):
        reached, i = {}, self.power(i, first)
        while i != NONE and i not in reached and len(reached) <= (0 if last is None else last - first):
            reached[i] = None
            i = self.f[i]
        return list(reached)

    def distances_to(self, i):
        """The least steps to i from all that reaches it."""
        distances, queue = {i: 0}, [i]
        for j in queue:
            for source in self.sources[j]:
                if source not in distances:
                    distances[source] = distances[j] + 1
                    queue.append(source)
        return distances

    def basin(self, i):
        return list(self.distances_to(i))

    def backward(self, i, first, last=None):
        last = first if last is None else last
        tail, cycle = self.rho(i)

        def last_arrival(k):
            return k if tail or k > last else last - (last - k) % len(cycle)

        return [j for j, k in self.distances_to(i).items() if first <= last_arrival(k) <= last]

    def meet(self, i, j, low=None, high=None):
        common = set(self.orbit(i)).intersection(self.orbit(j))
        if (low, high) != (None, None):
            low, high = -math.inf if low is None else low, math.inf if high is None else high
            common = {element for element in common if low <= self.labels[element] <= high}
        return tuple(next(filter(common.__contains__, self.orbit(start)), NONE) for start in (i, j))

    def next_labeled(self, i, low, high, nth=0):
        tail, cycle = self.rho(i)
        visits = [k for k, element in enumerate(tail + cycle) if low <= self.labels[element] <= high]
        repeated = [k for k in visits if k >= len(tail)]
        if nth < len(visits):
            return self.power(i, visits[nth]), visits[nth]
        if not repeated:
            return NONE, NONE
        laps, rest = divmod(nth - len(visits), len(repeated))
        return self.power(i, repeated[rest]), repeated[rest] + (laps + 1) * len(cycle)

    def previous_labeled(self, i, low, high):
        """Every right answer."""
        found = [(j, k) for j, k in self.distances_to(i).items() if low <= self.labels[j] <= high]
        return [(j, k) for j, k in found if k == found[0][1]] or [(NONE, NONE)]


def _hairy(rng, n, cycle, reach):
    i = np.arange(n)
    return np.where(i < cycle, (i + 1) % cycle, np.maximum(i - rng.integers(1, reach + 1, n), 0))


def _several(rng, n):
    cuts = np.unique([0, *rng.integers(0, n, 6), n])
    parts = zip(cuts, np.diff(cuts), strict=False)
    return np.concatenate([start + _hairy(rng, size, min(size, rng.integers(1, 8)), 3) for start, size in parts])


def _with_ends(rng, f, share):
    return np.where(rng.random(len(f)) < share, NONE, f)


SHAPES = {
    "random": lambda rng, n: rng.integers(0, n, n),
    "permutation": lambda rng, n: rng.permutation(n),
    "one cycle": lambda rng, n: _hairy(rng, n, n, 1),
    "one tail": lambda rng, n: _hairy(rng, n, min(n, 2), 1),
    "fixed points": lambda rng, n: np.arange(n),
    "constant": lambda rng, n: np.zeros(n, np.int64),
    "halving": lambda rng, n: np.arange(n) // 2,
    "deep hair": lambda rng, n: _hairy(rng, n, min(n, 5), 4),
    "long hairy cycle": lambda rng, n: _hairy(rng, n, n // 8 + 1, n // 4 + 1),
    "several": _several,
    "one chain": lambda rng, n: np.arange(n) - 1,
    "only ends": lambda rng, n: np.full(n, NONE),
    "ends and cycles": lambda rng, n: _with_ends(rng, _several(rng, n), 3 / (n + 4)),
    "many ends": lambda rng, n: _with_ends(rng, rng.integers(0, n, n), 0.2),
}


def make_function(shape, n, rng):
    """A function of this shape, with its elements renamed at random."""
    f, names = SHAPES[shape](rng, n), rng.permutation(n)
    renamed = np.empty(n, np.int64)
    renamed[names] = np.append(names, NONE)[f]
    return renamed
