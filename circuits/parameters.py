"""Declaring a model's parameters, as the fields of its frozen record."""

from ._model.parameters import Parameter, choice, count, number, unknown_name

__all__ = ["Parameter", "choice", "count", "number", "unknown_name"]
