"""Each finding's interval covers the truth, in seeded simulations of studies.

A 95% interval must cover in 90% of trials, and must not be so wide that it covers a wrong value.
"""

import math

import numpy as np
import pytest
from scipy import stats

from tests.bench.helpers import from_matrices
from walksat_plugin.bench import summarise
from walksat_plugin.bench.report.findings import crossover, growth, growth_laws, sweeps
from walksat_plugin.bench.report.intervals import Units
from walksat_plugin.run_lengths import RunLengths

pytestmark = pytest.mark.long

TRIALS = 150
FAMILY_TRIALS = 20


def covered(estimates, truth):
    return np.mean([low <= truth <= high for _, low, high in estimates])


def trials(draw):
    random = np.random.default_rng(0)
    return [draw(random) for _ in range(TRIALS)]


@pytest.mark.parametrize(
    ("curve", "densities", "each", "undecided"),
    [
        (stats.logistic(4.3, 0.25), np.arange(3, 6.1, 0.25), 100, 0),
        (stats.gumbel_r(4.2, 0.3), np.arange(3, 7.1, 0.25), 200, 0),
        (stats.norm(4.27, 0.02), np.arange(3.6, 5.1, 0.2), 10, 0),
        (stats.gumbel_r(4.2, 0.15), np.arange(3.5, 5.6, 0.5), 12, 0),
        (stats.logistic(4.3, 0.15), np.arange(3.6, 5.3, 0.2), 60, 0.4),
    ],
)
def test_crossover(curve, densities, each, undecided):
    """Only formulas with a model stay undecided, near the threshold: the worst case."""
    total = np.full(len(densities), float(each))

    def draw(random):
        sat = random.binomial(each, curve.sf(densities))
        found = random.binomial(sat, 1 - undecided * (abs(densities - 4.3) < 0.5))
        return crossover.half_point(densities, 1.0 * found, total - sat, total)

    estimates = trials(draw)
    assert covered(estimates, curve.median()) >= 0.9
    assert covered(estimates, curve.median() + 0.5) < 0.2


def test_peak():
    densities = np.arange(3, 6.1, 0.25)

    def draw(random):
        medians = np.exp(-3 * abs(densities - 4.35))
        costs = medians[:, None] * random.lognormal(0, 0.8, (len(densities), 40))
        found = map(Units(np.arange(40), False).median, costs)
        return crossover.peak(dict(zip(densities, found, strict=True)))

    estimates = trials(draw)
    assert covered(estimates, 4.35) >= 0.9
    assert covered(estimates, 5.4) < 0.2


SIZES = np.array([50.0, 71, 100, 141, 200, 283])
LAWS = {"power": SIZES**3, "exponential": np.exp(SIZES / 30)}
SLOPES = {"power": 3, "exponential": 1 / 30}


def fits_to(costs, is_time, sizes=SIZES):
    medians = [Units(np.arange(len(own)), False).median(own) for own in costs]
    return {law: growth_laws.fit_law(law, sizes, medians, is_time) for law in LAWS}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("each", "unsolved"), [(8, 0), (100, 0), (100, 0.25)])
def test_growth(law, each, unsolved):
    limit = LAWS[law][-1] * stats.lognorm(1).isf(unsolved)

    def draw(random):
        costs = LAWS[law][:, None] * random.lognormal(0, 1, (len(SIZES), each))
        return fits_to(np.where(costs < limit, costs, np.inf), is_time=False)

    fits, truth = trials(draw), SLOPES[law]
    assert covered([fit[law].slope for fit in fits], truth) >= 0.9
    assert covered([fit[law].slope for fit in fits], 1.8 * truth) < 0.2
    named = [growth.law_of(fit) for fit in fits]
    assert np.mean([each not in (law, "undecided") for each in named]) <= 0.05
    if each == 100:
        assert named.count(law) >= 0.9 * TRIALS


@pytest.mark.parametrize("fixed_cost", [0, 1, 10])
@pytest.mark.parametrize(("each", "spread"), [(6, 0.05), (20, 0.3)])
def test_linear_time_with_a_fixed_cost_is_linear(fixed_cost, each, spread):
    sizes = 2.0 ** np.arange(9)

    def draw(random):
        costs = (fixed_cost + sizes[:, None]) * random.lognormal(0, spread, (len(sizes), each))
        return fits_to(costs, is_time=True, sizes=sizes)

    fits = trials(draw)
    assert covered([fit["power"].slope for fit in fits], 1) >= 0.9
    assert covered([fit["power"].slope for fit in fits], 1.5) < 0.2
    assert "exponential" not in map(growth.law_of, fits)


DISTRIBUTIONS = {
    "exponential": stats.expon(0, 1000),
    "late start": stats.expon(1000, 1000),
    "log-normal": stats.lognorm(1.5, 0, 1000),
    "heavy": stats.lognorm(2.5, 0, 1000),
    "narrow": stats.lognorm(0.1, 0, 1000),
}


def true_restarts(distribution, horizon):
    """TTS99, the best cutoff and its gain, over the cutoffs by which 2% are done."""
    top = min(horizon, distribution.isf(1e-9))
    t = np.geomspace(distribution.ppf(1e-6), top, 20_000)
    spent = t[0] + np.cumsum(np.diff(t, prepend=t[0]) * distribution.sf(t))
    t, spent = (each[distribution.cdf(t) >= 0.02] for each in (t, spent))
    tts = t * np.maximum(1, math.log(0.01) / distribution.logsf(t))
    costs = spent / distribution.cdf(t)
    gain = costs[-1] / costs.min()
    return tts.min(), t[costs.argmin()] if gain > 1.01 else math.inf, gain if gain > 1.01 else 1


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize(("runs", "unfinished"), [(30, 0), (400, 0), (400, 0.3)])
def test_run_lengths(name, runs, unfinished):
    distribution = DISTRIBUTIONS[name]
    limit = distribution.isf(unfinished)

    def draw(random):
        lengths = distribution.rvs(runs, random_state=random)
        found = RunLengths(np.minimum(lengths, limit), lengths < limit)
        return found.tts99(), *found.cutoff_and_gain(), found.shape()

    *estimates, shapes = zip(*trials(draw), strict=True)
    truths = true_restarts(distribution, limit)
    for own, truth in zip(estimates, truths, strict=True):
        assert covered(own, truth) >= 0.9
    if name == "exponential" and runs == 400:
        assert np.mean([shape.startswith("close to exponential") for shape in shapes]) >= 0.9
    else:
        assert "close to exponential" not in shapes
    if runs == 400:
        # A cutoff that is chosen and judged on the same runs would give too low a TTS99.
        assert np.median([value for value, _, _ in estimates[0]]) / truths[0] > 0.95
        wrong = 4 if name == "heavy" else 2  # there the best cutoff rests on a few dozen runs
        assert covered(estimates[0], wrong * truths[0]) < 0.2
        expected = {"exponential": "close", "log-normal": "more", "heavy": "more"}.get(name, "less")
        assert np.mean([shape.startswith(expected) for shape in shapes]) >= 0.85


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize(
    ("formulas", "hardness", "unfinished"), [(6, 0, 0), (40, 0, 0), (12, 1, 0), (12, 0.5, 0.3)]
)
def test_a_family_with_20_seeds(name, formulas, hardness, unfinished):
    """The median formula has hardness 1. A limit does not change the truth."""
    distribution = DISTRIBUTIONS[name]
    limit = min(1e12, distribution.isf(unfinished))
    tts99, cutoff, _ = true_restarts(distribution, math.inf)
    random = np.random.default_rng(0)
    found = {"tts99": [], "cutoff": []}
    for _ in range(FAMILY_TRIALS):
        times = distribution.rvs((formulas, 20), random_state=random)
        times *= random.lognormal(0, hardness, (formulas, 1))
        for finding in summarise(from_matrices({"a": times}, limit)).findings:
            found[finding.kind].append(finding[2:])
    assert unfinished or len(found["tts99"]) == FAMILY_TRIALS
    assert covered(found["tts99"], tts99) >= 0.9
    assert covered(found["cutoff"], cutoff) >= 0.9


@pytest.mark.parametrize(("runs", "limit"), [(30, math.inf), (400, math.inf), (400, 1.2)])
def test_restarts_are_seldom_advised_where_they_cannot_help(runs, limit):
    samples = np.random.default_rng(0).exponential(1, (2000, runs))
    found = (RunLengths(np.minimum(each, limit), each < limit) for each in samples)
    assert np.mean([each.cutoff_and_gain()[0][0] < math.inf for each in found]) <= 0.05


@pytest.mark.parametrize("formulas", [6, 40, 400])
def test_best_value(formulas):
    values = np.arange(0.2, 0.81, 0.05)
    means = np.exp(25 * (values - 0.55) ** 2)

    def draw(random):
        hardness = random.lognormal(0, 0.7, formulas)
        costs = means[:, None] * hardness * random.gamma(5, 1, (len(values), formulas))
        good = values[sweeps.as_good(costs)]
        return None, good.min(), good.max()

    estimates = trials(draw)
    assert covered(estimates, values[7]) >= 0.9
    assert formulas == 6 or covered(estimates, 0.3) < 0.2
