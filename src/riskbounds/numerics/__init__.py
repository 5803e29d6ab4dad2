"""Numerical tools that know nothing of probability. None of them is public."""

__all__: list[str] = []
