"""Each tool in `pysat.examples`: its options, and a run whose result no solver can influence."""

import contextlib
import inspect
import io
import pkgutil
import random
from importlib import import_module

import pysat.examples
from pysat.formula import CNF, WCNF, CNFPlus, WCNFPlus

from tests.support import reference
from walksat_plugin import random_kcnf

N = 6
BOTH = (False, True)
CORE_OPTIONS = {"adapt": BOTH, "exhaust": BOTH, "minz": BOTH, "trim": (0, 2)}


def installed():
    """Every class and function that takes a solver's name."""
    modules = pkgutil.iter_modules(pysat.examples.__path__, "pysat.examples.")
    return {
        name: tool
        for module in (import_module(found.name) for found in modules)
        for name, tool in vars(module).items()
        if getattr(tool, "__module__", None) == module.__name__ and solver_keywords(tool)
    }


def solver_keywords(tool):
    is_tool = inspect.isclass(tool) or inspect.isfunction(tool)
    return [p for p in inspect.signature(tool).parameters if "solver" in p] if is_tool else []


def weighted(seed, weights=(1,), kind=WCNF, soft=14):
    formula, chance = kind(), random.Random(seed)
    formula.extend(list(random_kcnf(3, N, m=10, seed=seed, model="planted")))
    for clause in random_kcnf(2, N, m=soft, seed=seed + 100, model="distinct"):
        formula.append(clause[: chance.choice([1, 2, 2])], weight=chance.choice(weights))
    return formula


def satisfiable(seed, n=N, m=16, kind=CNF):
    formula = kind()
    formula.extend(list(random_kcnf(3, n, m=m, seed=seed, model="planted")))
    return formula


def cost_of(model, formula):
    if model is None or not reference.satisfies(model, formula.hard):
        return None
    pairs = zip(formula.soft, formula.wght, strict=True)
    return sum(weight for clause, weight in pairs if not reference.satisfies(model, [clause]))


def rc2(make, seed):
    with make(weighted(seed, (1, 1, 2, 5))) as tool:
        return cost_of(tool.compute(), weighted(seed, (1, 1, 2, 5))), tool.cost


def fu_malik(make, seed):
    with make(weighted(seed, (1, 2)), verbose=0) as tool:
        return tool.compute(), tool.cost


def lsu(make, seed):
    with make(weighted(seed)) as tool:
        if not tool.solve():
            return None
        return cost_of(tool.get_model(), weighted(seed)), tool.cost, tool.found_optimum()


def musx(make, seed):
    """Solvers may find different MUSes, so the result is whether it is one."""
    formula = weighted(seed)
    with make(formula, verbosity=0) as tool:
        if (mus := tool.compute()) is None:
            return None
    subsets = [mus, *([i for i in mus if i != out] for out in mus)]
    clause_sets = (formula.hard + [formula.soft[i - 1] for i in subset] for subset in subsets)
    return [bool(reference.models(c, N)) for c in clause_sets] == [False] + [True] * len(mus)


def correction_sets(make, seed):
    found = set()
    with make(weighted(seed, soft=7)) as tool:
        for mcs in tool.enumerate():
            tool.block(mcs)
            found.add(frozenset(mcs))
    return found


def hitman(make, seed):
    chance = random.Random(seed)
    with make([chance.sample(range(5), 3) for _ in range(4)]) as tool:
        return set(map(frozenset, tool.enumerate()))


def optux(make, seed):
    formula = weighted(seed, (1, 3), WCNFPlus, soft=5)
    formula.extend([[1, 2], [-1], [-2]], weights=[1, 2, 1])  # it must be unsatisfiable
    with make(formula) as tool:
        return set(map(frozenset, tool.enumerate()))


def backbone(make, seed):
    algorithms = ("enum", "iter", "compl", "chunk", "core", "corechunk")
    with make(satisfiable(seed, m=24)) as tool:
        return tool.compute(algorithms[seed % len(algorithms)], chunk_size=2)


def primes(make, seed):
    with make(satisfiable(seed, n=3, m=4)) as tool:
        return set(map(frozenset, tool.enumerate()))


def minimal_forms(make, seed):
    with make(satisfiable(seed, n=3, m=4)) as tool:
        forms = list(tool.enumerate())
        return {frozenset(frozenset(tool.primes[i - 1]) for i in form) for form in forms}


def models(make, seed):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        make(satisfiable(seed, kind=CNFPlus), "all")
    return sorted(line for line in output.getvalue().splitlines() if line.startswith("v "))


def prefixed(prefix, options):
    return {prefix + name: values for name, values in options.items()}


_HITTING = {**CORE_OPTIONS, "dcalls": BOTH, "unsorted": BOTH}
_PRIMER = {**_HITTING, "search": ("lin", "bin")}
_OPTUX = {**_HITTING, "nodisj": BOTH, "reduce": (0, 1, 100)}
_BICA = {**prefixed("p", _PRIMER), **prefixed("o", _OPTUX), "target": ("cnf", "dnf")}
_MCS = {"use_cld": BOTH, "process": (0, 1)}

TOOLS = {
    "RC2": (rc2, {**CORE_OPTIONS, "process": (0, 1)}),
    "RC2Stratified": (
        rc2,
        {**CORE_OPTIONS, "blo": ("div", "cluster", "full"), "nohard": BOTH, "process": (0, 1)},
    ),
    "FM": (fu_malik, {"enc": (0, 1)}),
    "LSU": (lsu, {"expect_interrupt": BOTH}),
    "MUSX": (musx, {}),
    "LBX": (correction_sets, _MCS),
    "MCSls": (correction_sets, _MCS),
    "Hitman": (
        hitman,
        {"htype": ("sorted", "lbx", "mcsls"), "mcs_usecld": BOTH, **prefixed("mxs_", CORE_OPTIONS)},
    ),
    "OptUx": (optux, {**_OPTUX, "process": (0, 1)}),
    "BBScan": (backbone, {"rotate": BOTH}),
    "Primer": (primes, {**_PRIMER, "implicates": BOTH}),
    "Bica": (minimal_forms, {**_BICA, "weighted": BOTH}),
    "Crux": (minimal_forms, _BICA),
    "enumerate_models": (models, {"warm": BOTH}),
}
REFUSING = {"LSUPlus"}  # it needs a solver with at-most constraints
