"""The rules that compare gains, with everything counted afresh at each step.

They draw the core's random numbers in the core's order, so a seed gives the same walk. Each yields
the variable of every step from the all-true start: 0 if the step flips none.

Two orders are the engine's own affair: that of the unsatisfied clauses, and that of tied variables.
So `core` has, for each step, the core's list before it and the variable that the core flipped.
"""

from tests.support import reference

MASK, GAMMA = 2**64 - 1, 0x9E3779B97F4A7C15


def mix(x):
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 & MASK
    x = (x ^ x >> 27) * 0x94D049BB133111EB & MASK
    return x ^ x >> 31


class Stream:
    def __init__(self, seed, purpose):
        self.counter = mix(mix(seed + GAMMA & MASK) + mix(purpose) & MASK)

    def word(self):
        self.counter = self.counter + GAMMA & MASK
        return mix(self.counter)

    def below(self, bound):
        return (self.word() >> 32) * bound >> 32

    def pick(self, items):
        return items[self.below(len(items))]

    def happens(self, chance):
        return self.word() >> 11 < chance * 2**53


class Walk:
    def __init__(self, clauses, seed, weight, core):
        self.core, self.steps = core, 0
        self.clauses, self.weights = clauses, [weight] * len(clauses)
        self.variables = sorted({abs(x) for clause in clauses for x in clause})
        self.true = set(self.variables)
        binary_first = sorted(range(len(clauses)), key=lambda i: len(clauses[i]) != 2)
        self.holding = {
            x: [i for i in binary_first if x in clauses[i]] for v in self.variables for x in (v, -v)
        }
        self.list_unsatisfied()
        self.draws, self.choices = Stream(seed, 3), Stream(seed, 4)

    def list_unsatisfied(self):
        self.unsatisfied = self.core[self.steps][0]
        assert sorted(self.unsatisfied) == reference.unsatisfied(self.clauses, self.true)

    def count(self, index):
        return len(self.true.intersection(self.clauses[index]))

    def gain(self, variable):
        x = variable if variable in self.true else -variable
        made = sum(self.weights[i] for i in self.holding[-x] if self.count(i) == 0)
        return made - sum(self.weights[i] for i in self.holding[x] if self.count(i) == 1)

    def best_variables(self, least):
        candidates = dict.fromkeys(abs(x) for i in self.unsatisfied for x in self.clauses[i])
        gains = {variable: self.gain(variable) for variable in candidates}
        most = max(gains.values())
        return [v for v, gain in gains.items() if least < gain == most]

    def best_above(self, least):
        if not (best := self.best_variables(least)):
            return 0
        self.draws.word()
        return flipped if (flipped := self.core[self.steps][1]) in best else best[0]

    def flip(self, variable):
        self.true ^= {variable, -variable} - {0}
        self.steps += 1
        self.list_unsatisfied()
        return variable


def adaptnovelty(clauses, seed, core, wp=0.01, phi=0.2, theta=1 / 6):
    walk = Walk(clauses, seed, 1, core)
    flipped_at = dict.fromkeys(walk.variables, 0)
    step, noise, marked_step, marked_count = 0, 0, 0, len(walk.unsatisfied)
    while walk.unsatisfied:
        variables = [abs(x) for x in clauses[walk.draws.pick(walk.unsatisfied)]]
        if walk.choices.happens(wp):
            variable = walk.draws.pick(variables)
        else:
            best, second, *_ = sorted(variables, key=lambda v: (-walk.gain(v), flipped_at[v]))
            swerves = walk.choices.happens(noise) and best == max(variables, key=flipped_at.get)
            variable = second if swerves else best
        yield walk.flip(variable)
        flipped_at[variable] = step = step + 1
        if step - marked_step > theta * len(clauses):
            noise += (1 - noise) * phi
        elif len(walk.unsatisfied) < marked_count:
            noise -= noise * phi / 2
        else:
            continue
        marked_step, marked_count = step, len(walk.unsatisfied)


def saps(clauses, seed, core, alpha=1.3, smooth=0.2, smooth_chance=0.05, walk_chance=0.01):
    one = 2**18
    walk, floor = Walk(clauses, seed, one, core), one
    while walk.unsatisfied:
        variable = walk.best_above(one // 10)
        if not variable and walk.choices.happens(walk_chance):
            variable = walk.draws.pick(walk.variables)
        yield walk.flip(variable)
        if variable:
            continue
        if walk.choices.happens(smooth_chance):
            more = int(smooth * (sum(walk.weights) / len(clauses)))
            walk.weights, floor = [weight + more for weight in walk.weights], floor + more
        if any(walk.weights[i] > 1000 * one for i in walk.unsatisfied):
            # The weight of a clause that was never scaled is rounded up, so that none becomes 0.
            walk.weights = [(weight - floor) // 1000 - -floor // 1000 for weight in walk.weights]
            floor = -(-floor // 1000)
        for index in walk.unsatisfied:
            walk.weights[index] += int(walk.weights[index] * (alpha - 1)) + 1


def tassat(clauses, seed, core, first_share=1, own_share=0.075, base_share=0.175, random_donor=0.1):
    initial = 100 << 12
    walk = Walk(clauses, seed, initial, core)
    weights = walk.weights
    while walk.unsatisfied:
        if variable := walk.best_above(0):
            yield walk.flip(variable)
            continue
        for index in walk.unsatisfied:
            near = [i for x in clauses[index] for i in walk.holding[x] if walk.count(i)]
            if walk.choices.happens(random_donor) or not near:
                donor = index
                while not (walk.count(donor) and weights[donor] >= initial):
                    donor = walk.draws.below(len(clauses))
            else:
                donor = max(near, key=weights.__getitem__)
            moved = own_share * weights[donor] + base_share * initial
            moved = int(first_share * initial if weights[donor] == initial else moved)
            weights[donor] -= moved
            weights[index] += moved


PLAIN_RULES = {"adaptnovelty+": adaptnovelty, "saps": saps, "tassat": tassat}
