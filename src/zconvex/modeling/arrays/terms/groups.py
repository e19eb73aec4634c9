"""Entries that agree in several numbers."""

from collections.abc import Iterable

import numpy as np

from zconvex.exact.integers import Indices
from zconvex.exact.vectors import Rationals


def grouped(columns: Iterable[Rationals], count: int) -> tuple[Indices, Indices]:
    """The first entry of each group that agrees in all columns, and the group of each entry. There must be entries."""
    firsts, groups = np.zeros(1, dtype=np.int64), np.zeros(count, dtype=np.int64)
    for column in columns:
        for numbers in (column.tops, column.bottoms):
            # Most columns say nothing new, which is seen much faster than by sorting.
            if numbers is not None and len(numbers) > 1 and (numbers != numbers[firsts][groups]).any():
                values, labels = np.unique(numbers, return_inverse=True)
                _, firsts, groups = np.unique(groups * len(values) + labels, return_index=True, return_inverse=True)
    return firsts, groups
