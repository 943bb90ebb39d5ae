"""Satisfiable formulas of the kind that PySAT's users write, in two halves.

`auto`'s schedule is chosen on the families of `tuning`. Those of `held_out` serve only to report on
it, so never change the schedule for their sake.
"""
