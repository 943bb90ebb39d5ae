"""Helpers that know nothing of formulas or walks."""
