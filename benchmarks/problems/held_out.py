"""The families on which `auto` is reported, and never tuned. Each formula has a model."""

import random
from collections import defaultdict
from itertools import combinations, pairwise, product

from problems.encoder import Clauses, Encoder

Cell = tuple[int, int]


def roster(nurses: int, days: int, encoding: str) -> Clauses:
    """Each of three shifts needs a fifth of the nurses. They work at most five days in any seven,
    get a day's rest from day shifts after a night, and have a twentieth of the days as leave."""
    chance = random.Random(1)
    encoder = Encoder(encoding)
    works = [encoder.table(days, 3) for _ in range(nurses)]
    for day, shift in product(range(days), range(3)):
        encoder.exactly(nurses // 5, (nurse[day][shift] for nurse in works))
    for nurse in works:
        is_on_duty = [encoder.or_gate(encoder.or_gate(*day[:2]), day[2]) for day in nurse]
        for day in nurse:
            encoder.at_most(1, day)
        for (_, _, night), (early, late, _) in pairwise(nurse):
            encoder.add(-night, -early)
            encoder.add(-night, -late)
        for first in range(days - 6):
            encoder.at_most(5, is_on_duty[first : first + 7])
        encoder.at_most(days // 4, (night for _, _, night in nurse))
        for duty in chance.sample(is_on_duty, max(1, days // 20)):
            encoder.add(-duty)
    return encoder.clauses


def timetable(classes: int, periods: int, encoding: str) -> Clauses:
    """Classes meet as many teachers in lessons that fill nine in ten periods of a hidden plan.

    Each teacher is away in half of the periods that the plan leaves free.
    """
    chance = random.Random(1)
    encoder = Encoder(encoding)
    attending = defaultdict(list)  # the lessons that a class or a teacher could have in a period
    lessons, absences = [], []
    for period in range(periods):
        for pupils, teacher in enumerate(chance.sample(range(classes), classes)):
            if chance.random() < 0.9:
                lessons.append((pupils, teacher))
            elif chance.random() < 0.5:
                absences.append(("teacher", teacher, period))
    times = encoder.table(len(lessons), periods)
    for (pupils, teacher), own in zip(sorted(lessons), times, strict=True):
        encoder.exactly(1, own)
        for period, variable in enumerate(own):
            attending["class", pupils, period].append(variable)
            attending["teacher", teacher, period].append(variable)
    for clashing in attending.values():
        encoder.at_most(1, clashing)
    for absence in absences:
        for variable in attending[absence]:
            encoder.add(-variable)
    return encoder.clauses


def set_cover(set_count: int, encoding: str) -> Clauses:
    """As few sets as the greedy choice needs, where each element is in eight random sets."""
    chance = random.Random(1)
    encoder = Encoder(encoding)
    chosen = encoder.variables(set_count)
    uncovered = [chance.sample(chosen, 8) for _ in range(2 * set_count)]
    encoder.clauses += uncovered
    needed = 0
    while uncovered:
        best = max(chosen, key=lambda one: sum(one in element for element in uncovered))
        uncovered = [element for element in uncovered if best not in element]
        needed += 1
    encoder.at_most(needed, chosen)
    return encoder.clauses


def tomography(side: int, encoding: str) -> Clauses:
    """A black and white picture with the row and column sums of a random one."""
    chance = random.Random(1)
    encoder = Encoder(encoding)
    pixels = encoder.table(side, side)
    black = set(chance.sample(range(1, side * side + 1), side * side * 2 // 5))
    for line in [*pixels, *zip(*pixels, strict=True)]:
        encoder.exactly(len(black.intersection(line)), line)
    return encoder.clauses


def langford_pairs(n: int, encoding: str) -> Clauses:
    """Each number i up to n stands twice in a row, with i others between. Four must divide n."""
    encoder = Encoder(encoding)
    placings = [encoder.variables(2 * n - i - 1) for i in range(1, n + 1)]
    covering = defaultdict(list)
    for i, own in enumerate(placings, 1):
        for first, variable in enumerate(own):
            covering[first].append(variable)
            covering[first + i + 1].append(variable)
    for choices in [*placings, *covering.values()]:
        encoder.exactly(1, choices)
    return encoder.clauses


def circuit_inputs(inputs: int, layers: int, outputs: int) -> Clauses:
    """Inputs on which layers of random gates give the outputs that hidden inputs give."""
    chance = random.Random(1)
    encoder = Encoder()
    wires = {wire: chance.random() < 0.5 for wire in encoder.variables(inputs)}  # hidden values
    for _ in range(layers):
        literals = [*wires.items(), *((-wire, not value) for wire, value in wires.items())]
        wires = {}
        while len(wires) < inputs:
            (a, is_a), (b, is_b) = chance.sample(literals, 2)
            if a == -b:
                continue
            if chance.random() < 0.3:
                wires[encoder.xor_gate(a, b)] = is_a != is_b
            else:
                wires[encoder.and_gate(a, b)] = is_a and is_b
    for wire, value in list(wires.items())[:outputs]:
        encoder.add(wire if value else -wire)
    return encoder.clauses


def robots(side: int, count: int, encoding: str) -> Clauses:
    """Robots on a grid go to their goals in 2 · side steps, and never share a cell."""
    chance = random.Random(1)
    cells = list(product(range(side), repeat=2))
    starts, goals = chance.sample(cells, count), chance.sample(cells, count)
    encoder = Encoder(encoding)
    plan = [encoder.table(count, len(cells)) for _ in range(2 * side + 1)]

    def is_one_step(a: Cell, b: Cell) -> bool:
        return abs(a[0] - b[0]) + abs(a[1] - b[1]) <= 1

    moves = [[i for i, other in enumerate(cells) if is_one_step(cell, other)] for cell in cells]
    for moment in plan:
        for robot in moment:
            encoder.exactly(1, robot)
        for cell in zip(*moment, strict=True):
            encoder.at_most(1, cell)
    for robot, (now, then) in product(range(count), pairwise(plan)):
        for here, reachable in zip(now[robot], moves, strict=True):
            encoder.add(-here, *(then[robot][there] for there in reachable))
    for robot in range(count):
        encoder.add(plan[0][robot][cells.index(starts[robot])])
        encoder.add(plan[-1][robot][cells.index(goals[robot])])
    return encoder.clauses


def subgraph(pattern_size: int, graph_size: int, encoding: str) -> Clauses:
    """A random graph of edge density 0.3 holds a pattern, which has most edges of a part of it."""
    chance = random.Random(1)
    edges = {pair for pair in combinations(range(graph_size), 2) if chance.random() < 0.3}
    edges |= {(v, u) for u, v in edges}
    hidden = chance.sample(range(graph_size), pattern_size)
    encoder = Encoder(encoding)
    image = encoder.table(pattern_size, graph_size)
    for vertex in image:
        encoder.exactly(1, vertex)
    for target in zip(*image, strict=True):
        encoder.at_most(1, target)
    for a, b in combinations(range(pattern_size), 2):
        if (hidden[a], hidden[b]) not in edges or chance.random() < 0.2:
            continue
        for u, (one, other) in product(range(graph_size), [(a, b), (b, a)]):
            beside = [image[other][v] for v in range(graph_size) if (u, v) in edges]
            encoder.add(-image[one][u], *beside)
    return encoder.clauses


FAMILIES = {
    roster: [
        (15, 14, "seqcounter"),
        (20, 28, "totalizer"),
        (30, 28, "sortnetwrk"),
        (50, 56, "kmtotalizer"),
    ],
    timetable: [
        (8, 20, "bitwise"),
        (12, 25, "ladder"),
        (15, 30, "seqcounter"),
        (20, 30, "pairwise"),
    ],
    set_cover: [(150, "seqcounter"), (250, "mtotalizer"), (400, "totalizer"), (600, "cardnetwrk")],
    tomography: [(15, "cardnetwrk"), (20, "sortnetwrk"), (30, "seqcounter"), (40, "totalizer")],
    langford_pairs: [(16, "ladder"), (24, "seqcounter"), (32, "bitwise"), (48, "pairwise")],
    circuit_inputs: [(100, 10, 50), (200, 20, 40), (400, 15, 200), (1000, 30, 100)],
    robots: [(6, 8, "bitwise"), (8, 12, "pairwise"), (10, 15, "ladder"), (12, 20, "seqcounter")],
    subgraph: [
        (12, 40, "seqcounter"),
        (15, 50, "ladder"),
        (18, 60, "pairwise"),
        (20, 80, "bitwise"),
    ],
}
