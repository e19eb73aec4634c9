"""The row operations of sparse Gaussian elimination. Which pivot to take, and when, is the caller's choice."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from zconvex.exact.rationals import quotient

Row = dict[int, Any]
"""From columns to entries other than 0. Integers stay integers while each pivot divides what it cancels."""


class Elimination:
    """Changes the rows in place. Each may have a companion, which follows its operations but holds no pivots."""

    def __init__(self, rows: Sequence[Row], companions: Sequence[Row] = ()) -> None:
        self._rows, self._companions = rows, companions
        self.holders: defaultdict[int, set[int]] = defaultdict(set)
        """For each column, the rows with an entry in it that are not retired."""
        for index, row in enumerate(rows):
            for column in row:
                self.holders[column].add(index)

    def retire(self, index: int) -> None:
        for column in self._rows[index]:
            self.holders[column].remove(index)

    def cancel(self, target: int, source: int, pivot: int) -> None:
        """Subtracts from the target row the multiple of the source row that leaves no entry in the pivot's column."""
        row, subtracted, holders = self._rows[target], self._rows[source], self.holders
        multiple, rest = divmod(row[pivot], subtracted[pivot])
        if rest:
            multiple = quotient(row[pivot], subtracted[pivot])
        for column, entry in subtracted.items():
            if column not in row:
                row[column] = -multiple * entry
                holders[column].add(target)
            elif value := row[column] - multiple * entry:
                row[column] = value
            else:
                del row[column]
                holders[column].remove(target)
        if self._companions:
            row = self._companions[target]
            for column, entry in self._companions[source].items():
                if value := row.get(column, 0) - multiple * entry:
                    row[column] = value
                else:
                    del row[column]
