"""The Walksat of Coja-Oghlan and Frieze's *Analyzing Walksat on Random Formulas*."""

from walksat_plugin._version import __version__
from walksat_plugin.dimacs.reader import read_dimacs
from walksat_plugin.dimacs.writer import write_dimacs
from walksat_plugin.errors import DimacsError, DimacsWarning, GaveUp
from walksat_plugin.formula import Formula
from walksat_plugin.function_rules import compile_rule
from walksat_plugin.generate import hidden_assignment, random_kcnf
from walksat_plugin.integrations.registration import register
from walksat_plugin.sampling import sample_runs
from walksat_plugin.solver import Walksat
from walksat_plugin.trajectories import trajectory

__all__ = [
    "DimacsError",
    "DimacsWarning",
    "Formula",
    "GaveUp",
    "Walksat",
    "__version__",
    "compile_rule",
    "hidden_assignment",
    "random_kcnf",
    "read_dimacs",
    "register",
    "sample_runs",
    "trajectory",
    "write_dimacs",
]
