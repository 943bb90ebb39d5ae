"""Rules and solvers as a user would write them."""

import numpy as np


def uniform(literals, breaks, makes, ages, values, random):
    return int(random * len(literals))


def skc(literals, breaks, makes, ages, values, random):
    """With the noise 0.5. One random number serves both draws."""
    least = min(breaks)
    if least and random < 0.5:
        return int(2 * random * len(breaks))
    ties = 0
    for count in breaks:
        ties += count == least
    rank = int(2 * random % 1 * ties)
    for position in range(len(breaks)):
        rank -= breaks[position] == least
        if rank < 0:
            return position


def using_everything(literals, breaks, makes, ages, values, random):
    total = int(random * 1000) + values[1] + 2 * values[len(values) - 1]
    for i in range(len(literals)):
        total += literals[i] * breaks[i] + makes[i] * ages[i]
    return total % len(literals)


def tabu(literals, breaks, makes, ages, values, random, tenure=10):
    """WalkSAT/TABU. If all variables are tabu, it flips the oldest."""
    positions = range(len(literals))
    allowed = [i for i in positions if breaks[i] == 0 or ages[i] >= tenure]
    if not allowed:
        allowed = [i for i in positions if ages[i] == max(ages)]
    least = min([breaks[i] for i in allowed])
    best = [i for i in allowed if breaks[i] == least]
    return best[int(random * len(best))]


def flip_counts(formula):
    return np.zeros(formula.variables + 1, np.int64)


def least_flipped(literals, breaks, makes, ages, values, random, state=flip_counts):
    """Among the variables of least break count, the one that has been flipped least."""
    best = 0
    for i in range(len(literals)):
        if (breaks[i], state[abs(literals[i])]) < (breaks[best], state[abs(literals[best])]):
            best = i
    if breaks[best] and random < 0.5:
        best = int(2 * random * len(literals))
    state[abs(literals[best])] += 1
    return best
