"""What prices prove about a box, in integers.

The rows have the given prices, and the variables those that make the sum of price * value vanish at every point. So
the objective is the sum of the net costs, cost - price * value, and is at least the sum of their least values. That
holds for real points too, with each cost continued by lines between the integers.
"""

from collections.abc import Container, Sequence
from typing import NamedTuple

from zconvex.exact.forms import Form
from zconvex.verification.fixed_point import ERROR, FixedCost


class Box(NamedTuple):
    """By coordinate: the variables, then the rows."""

    lower: list[int]
    upper: list[int]

    @property
    def is_empty(self) -> bool:
        return any(map(int.__gt__, self.lower, self.upper))

    def with_end(self, coordinate: int, way: int, value: int) -> "Box":
        box = Box(list(self.lower), list(self.upper))
        ends = box.upper if way > 0 else box.lower
        ends[coordinate] = way * min(way * value, way * ends[coordinate])
        return box


def implied_interval(form: Form, box: Box) -> tuple[int, int]:
    lower, upper = box
    least = most = 0
    for j, coefficient in form:
        least += coefficient * (lower[j] if coefficient > 0 else upper[j])
        most += coefficient * (upper[j] if coefficient > 0 else lower[j])
    return least, most


class PricedBox:
    def __init__(self, box: Box, rows: Sequence[Form], costs: Sequence[FixedCost], row_prices: list[int]) -> None:
        self._box, self._costs = box, costs
        self._prices = prices = [0] * (len(costs) - len(rows)) + row_prices
        for form, price in zip(rows, row_prices, strict=True):
            for j, coefficient in form if price else ():
                prices[j] -= coefficient * price
        self._points = [
            lower if lower == upper else cost.least_point(price, lower, upper)
            for cost, price, lower, upper in zip(costs, prices, *box, strict=True)
        ]
        # Each slope is off by less than twice the error, so past such a point the net cost falls no faster than that.
        doubt = ERROR * (len(costs) + 2 * (sum(box.upper) - sum(box.lower)))
        self.bound = sum(map(self._net_cost, range(len(costs)), self._points)) - doubt
        self.bound -= sum(self._hidden_fall(k) for k, cost in enumerate(costs) if cost.noise)

    def _net_cost(self, k: int, t: int) -> int:
        return self._costs[k][t] - self._prices[k] * t

    def _hidden_fall(self, k: int) -> int:
        """Rounded values can be flat from one integer to the next, and yet fall far over many."""
        cost, t = self._costs[k], self._points[k]
        fall = cost.noise.get(t, 0)
        for way, end in ((-1, self._box.lower[k]), (1, self._box.upper[k])):
            if t != end:
                fall += max(0, cost.above(t) - cost.below(t + way) + way * self._prices[k]) * abs(end - t)
        return fall

    def rules_out(self, k: int, t: int, target: int) -> bool:
        """Whether every point where coordinate k has the value t costs more than the target."""
        cost, least = self._costs[k], self._points[k]
        return self.bound + cost.below(t) - cost.above(least) - self._prices[k] * (t - least) > target

    def narrowed(self, target: int, left_alone: Container[int]) -> Box:
        """To the points that cost at most the target, which the bound must not pass."""
        box = Box(list(self._box.lower), list(self._box.upper))
        for ends in box:
            for k, (allowed, end) in enumerate(zip(self._points, ends, strict=True)):
                if allowed == end or k in left_alone or not self.rules_out(k, end, target):
                    continue
                # A value that is ruled out has a higher net cost than the least point, and so have all beyond.
                way, stride = 1 if end > allowed else -1, 1
                while abs(end - allowed) > 1:
                    t, stride = allowed + way * min(stride, abs(end - allowed) // 2), 2 * stride
                    allowed, end = (allowed, t) if self.rules_out(k, t, target) else (t, end)
                ends[k] = allowed
        return box
