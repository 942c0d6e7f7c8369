"""A capacitor's current, from a scope's or a simulator's file, or from a table of its spectrum."""

from .reader import read_current

__all__ = ["read_current"]
