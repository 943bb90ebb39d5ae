"""Walksat inside other people's tools."""
