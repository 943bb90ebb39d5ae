"""Easy formulas that are not uniform random k-CNF, in any size."""

import numpy as np

from walksat_plugin import Formula, random_kcnf


def colouring(vertices: int, seed: int = 0) -> Formula:
    """Four colours for a random graph of mean degree 3. It has 7 clauses per vertex."""
    edges = np.random.default_rng(seed).integers(0, vertices, (vertices * 3 // 2, 2))
    edges = edges[edges[:, 0] != edges[:, 1]]
    some_colour = np.arange(vertices)[:, None] * 4 + np.arange(1, 5)
    differ = [-(edges * 4 + colour) for colour in range(1, 5)]
    return Formula([*some_colour.tolist(), *np.concatenate(differ).tolist()])


def two_plus_p(n: int, density: float = 1.6, p: float = 0.6, seed: int = 0) -> Formula:
    """A share p of the clauses has three literals, and the others two."""
    triples = random_kcnf(3, n, p * density, seed=seed, model="distinct")
    pairs = random_kcnf(2, n, (1 - p) * density, seed=seed + 1, model="distinct")
    return Formula([*triples, *pairs])
