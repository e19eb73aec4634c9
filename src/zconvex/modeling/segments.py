"""Piecewise affine functions of one integer."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from zconvex.exact.interval import End, intersection, is_empty, preimage
from zconvex.exact.rationals import Rational, simplified


class Segment(NamedTuple):
    """slope * t + shift, from t = first to t = last."""

    first: End
    last: End
    slope: Rational
    shift: Rational


Segments: TypeAlias = list[Segment]
"""In order of t, and covering one interval with no gap."""


def scaled(segments: Segments, factor: Rational) -> Segments:
    return [x._replace(slope=simplified(factor * x.slope), shift=simplified(factor * x.shift)) for x in segments]


def added(left: Segments, right: Segments) -> Segments:
    return _joined([Segment(*ends, a.slope + b.slope, a.shift + b.shift) for ends, a, b in _overlaps(left, right)])


def larger(left: Segments, right: Segments) -> Segments:
    """The pointwise maximum."""
    result = []
    for ends, one, other in _overlaps(left, right):
        flatter, steeper = sorted((one, other), key=lambda x: (x.slope, x.shift))
        if flatter.slope == steeper.slope:
            result.append(Segment(*ends, steeper.slope, steeper.shift))
            continue
        _, crossing = preimage(None, flatter.shift, steeper.slope - flatter.slope, steeper.shift)
        assert crossing is not None
        for side, winner in (((None, crossing), flatter), ((crossing + 1, None), steeper)):
            if not is_empty(*(part := intersection(ends, side))):
                result.append(Segment(*part, winner.slope, winner.shift))
    return _joined(result)


def extremes(segments: Segments) -> tuple[Rational | None, Rational | None]:
    """The least and the greatest value, with None where there is none."""
    values = [x.slope * end + x.shift for x in segments for end in (x.first, x.last) if end is not None]
    values += [x.shift for x in segments if not x.slope]
    open_slopes = [-segments[0].slope] * (segments[0].first is None) + [segments[-1].slope] * (
        segments[-1].last is None
    )
    return (
        None if any(slope < 0 for slope in open_slopes) else min(values),
        None if any(slope > 0 for slope in open_slopes) else max(values),
    )


def differences(segments: Segments) -> list[Rational]:
    """The values that f(t + 1) - f(t) takes, in order of t."""
    result: list[Rational] = []
    for before, segment in zip([None, *segments], segments, strict=False):
        if before is not None and (t := segment.first) is not None:
            result.append(segment.slope * t + segment.shift - before.slope * (t - 1) - before.shift)
        if segment.first is None or segment.first != segment.last:
            result.append(segment.slope)
    return result


def _overlaps(left: Segments, right: Segments) -> Iterator[tuple[tuple[End, End], Segment, Segment]]:
    i = j = 0
    while i < len(left) and j < len(right):
        one, other = left[i], right[j]
        ends = intersection((one.first, one.last), (other.first, other.last))
        yield ends, one, other
        i, j = i + (one.last == ends[1]), j + (other.last == ends[1])


def _joined(segments: Segments) -> Segments:
    result = segments[:1]
    for segment in segments[1:]:
        if (segment.slope, segment.shift) == (result[-1].slope, result[-1].shift):
            result[-1] = result[-1]._replace(last=segment.last)
        else:
            result.append(segment)
    return result
