"""DIMACS formulas and solvers' answers, in and out."""
