"""Walksat as a PySAT solver object."""

from walksat_plugin.solver.interface import Walksat

__all__ = ["Walksat"]
