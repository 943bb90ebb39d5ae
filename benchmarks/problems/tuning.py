"""The families on which `auto`'s schedule is chosen. Each formula has a model."""

import math
import random
from collections import defaultdict
from itertools import combinations, pairwise, product

from problems.encoder import Clauses, Encoder


def hamiltonian_cycle(vertices: int, encoding: str) -> Clauses:
    """A graph of mean degree 5 that hides a cycle, with a variable for each vertex and position."""
    chance = random.Random(1)
    cycle = chance.sample(range(vertices), vertices)
    chords = [chance.sample(range(vertices), 2) for _ in range(vertices * 3 // 2)]
    neighbours = defaultdict(set)
    for u, v in [*pairwise([*cycle, cycle[0]]), *chords]:
        neighbours[u].add(v)
        neighbours[v].add(u)
    encoder = Encoder(encoding)
    at = encoder.table(vertices, vertices)
    for line in [*at, *zip(*at, strict=True)]:
        encoder.exactly(1, line)
    for u, position, step in product(range(vertices), range(vertices), (1, -1)):
        beside = (position + step) % vertices
        encoder.add(-at[u][position], *(at[v][beside] for v in sorted(neighbours[u])))
    encoder.add(at[0][0])
    return encoder.clauses


def golfers(groups: int, size: int, weeks: int, encoding: str) -> Clauses:
    """Each week all players play in groups, and no two of them meet twice."""
    encoder = Encoder(encoding)
    schedule = [encoder.table(groups * size, groups) for _ in range(weeks)]
    for week in schedule:
        for player in week:
            encoder.exactly(1, player)
        for group in zip(*week, strict=True):
            encoder.at_most(size, group)
    for p, q in combinations(range(groups * size), 2):
        meetings = encoder.variables(weeks)
        encoder.at_most(1, meetings)
        for week, meeting in zip(schedule, meetings, strict=True):
            for a, b in zip(week[p], week[q], strict=True):
                encoder.add(-a, -b, meeting)
    return encoder.clauses


def queens(n: int, encoding: str) -> Clauses:
    encoder = Encoder(encoding)
    board = encoder.table(n, n)
    for line in [*board, *zip(*board, strict=True)]:
        encoder.exactly(1, line)
    diagonals = defaultdict(list)
    for row, column in product(range(n), repeat=2):
        diagonals["falling", row - column].append(board[row][column])
        diagonals["rising", row + column].append(board[row][column])
    for diagonal in diagonals.values():
        encoder.at_most(1, diagonal)
    return encoder.clauses


def multiplier(bits: int, fixed: int) -> Clauses:
    """Two numbers whose product has `fixed` given bits in its middle. All of them is factoring."""
    chance = random.Random(1)
    factors = [chance.getrandbits(bits) | 1 | 1 << bits - 1 for _ in range(2)]
    encoder = Encoder()
    x, y = encoder.table(2, bits)
    total = [encoder.and_gate(a, y[0]) for a in x]
    for place in range(1, bits):
        total[place:] = encoder.adder(total[place:], [encoder.and_gate(a, y[place]) for a in x])
    lowest = bits - fixed // 2
    encoder.fix(total[lowest : lowest + fixed], math.prod(factors) >> lowest)
    return encoder.clauses


def vertex_cover(vertices: int, encoding: str) -> Clauses:
    """Half of the vertices must touch all edges, as a hidden half does. The mean degree is 4."""
    chance = random.Random(1)
    encoder = Encoder(encoding)
    chosen = encoder.variables(vertices)
    hidden = chance.sample(chosen, vertices // 2)
    for _ in range(2 * vertices):
        end = chance.choice(hidden)
        encoder.add(end, chance.choice([other for other in chosen if other != end]))
    encoder.at_most(len(hidden), chosen)
    return encoder.clauses


def _greedy_makespan(jobs: list[list[tuple[int, int]]], chance: random.Random) -> int:
    """The length of a schedule that always starts some task as early as any can start."""
    waiting = {number: job[::-1] for number, job in enumerate(jobs)}
    job_ends, machine_ends = defaultdict(int), defaultdict(int)
    while waiting:
        starts = {j: max(job_ends[j], machine_ends[tasks[-1][0]]) for j, tasks in waiting.items()}
        earliest = min(starts.values())
        job = chance.choice([j for j, start in starts.items() if start == earliest])
        machine, length = waiting[job].pop()
        job_ends[job] = machine_ends[machine] = earliest + length
        if not waiting[job]:
            del waiting[job]
    return max(job_ends.values())


def job_shop(job_count: int, machines: int) -> Clauses:
    """A schedule as short as the best of ten greedy ones, in the order encoding."""
    chance = random.Random(1)
    routes = [chance.sample(range(machines), machines) for _ in range(job_count)]
    jobs = [[(machine, chance.randint(1, 9)) for machine in route] for route in routes]
    horizon = min(_greedy_makespan(jobs, chance) for _ in range(10))
    encoder = Encoder()
    # A task's variable t says that it starts at time t or later.
    starts = {
        task: encoder.variables(horizon + 1) for task in product(*map(range, (job_count, machines)))
    }
    lengths = {(j, machine): length for j, job in enumerate(jobs) for machine, length in job}

    def precede(first: tuple[int, int], second: tuple[int, int], *unless: int) -> None:
        for sooner, later in zip(starts[first], starts[second][lengths[first] :], strict=False):
            encoder.add(*unless, -sooner, later)

    for task, times in starts.items():
        encoder.add(times[0])
        encoder.add(-times[horizon - lengths[task] + 1])
        for sooner, later in pairwise(times):
            encoder.add(sooner, -later)
    for j, route in enumerate(routes):
        for first, second in pairwise(route):
            precede((j, first), (j, second))
    for machine, (i, j) in product(range(machines), combinations(range(job_count), 2)):
        is_i_first = encoder.variable()
        precede((i, machine), (j, machine), -is_i_first)
        precede((j, machine), (i, machine), is_i_first)
    return encoder.clauses


def sudoku(box: int, given_percent: int, encoding: str) -> Clauses:
    """The given digits are drawn from a full grid, whose boxes have `box` cells on a side."""
    chance = random.Random(1)
    side = box * box

    def shuffled_lines() -> list[int]:
        bands = chance.sample(range(box), box)
        return [band * box + line for band in bands for line in chance.sample(range(box), box)]

    rows, columns, digits = shuffled_lines(), shuffled_lines(), chance.sample(range(side), side)
    encoder = Encoder(encoding)
    groups = defaultdict(list)
    for r, c in product(range(side), repeat=2):
        cell = groups["cell", r, c] = encoder.variables(side)
        for digit, variable in enumerate(cell):
            for place in ("row", r), ("column", c), ("box", r // box, c // box):
                groups[place, digit].append(variable)
        if chance.randrange(100) < given_percent:
            pattern = box * (rows[r] % box) + rows[r] // box + columns[c]
            encoder.add(cell[digits[pattern % side]])
    for group in groups.values():
        encoder.exactly(1, group)
    return encoder.clauses


def block_design(points: int, size: int, together: int, encoding: str) -> Clauses:
    """Blocks of `size` points, such that any two points share exactly `together` blocks."""
    blocks_per_point = together * (points - 1) // (size - 1)
    encoder = Encoder(encoding)
    member = encoder.table(points, points * blocks_per_point // size)
    for point in member:
        encoder.exactly(blocks_per_point, point)
    for block in zip(*member, strict=True):
        encoder.exactly(size, block)
    for p, q in combinations(member, 2):
        encoder.exactly(together, map(encoder.and_gate, p, q))
    return encoder.clauses


FAMILIES = {
    hamiltonian_cycle: [(30, "seqcounter"), (40, "bitwise"), (50, "pairwise"), (60, "pairwise")],
    golfers: [
        (5, 3, 5, "totalizer"),
        (6, 3, 7, "seqcounter"),
        (8, 4, 5, "cardnetwrk"),
        (8, 4, 6, "kmtotalizer"),
    ],
    queens: [(50, "pairwise"), (60, "bitwise"), (80, "ladder"), (120, "seqcounter")],
    multiplier: [(48, 4), (24, 12), (10, 20), (13, 26)],
    vertex_cover: [
        (200, "totalizer"),
        (300, "seqcounter"),
        (400, "cardnetwrk"),
        (600, "sortnetwrk"),
    ],
    job_shop: [(8, 8), (10, 10), (15, 10), (15, 15)],
    sudoku: [(3, 28, "seqcounter"), (4, 35, "ladder"), (5, 30, "pairwise"), (5, 55, "seqcounter")],
    block_design: [
        (9, 3, 1, "sortnetwrk"),
        (13, 4, 1, "totalizer"),
        (11, 5, 2, "seqcounter"),
        (15, 3, 1, "mtotalizer"),
    ],
}
