"""Carrying out runs: a pool or a cluster of supervisors, each of which forks a child a run."""
