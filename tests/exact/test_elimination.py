from fractions import Fraction

from zconvex.exact.elimination import Elimination


def test_companions_and_holders_follow_the_rows():
    rows, companions = [{0: 2, 1: 4}, {0: 6, 1: 12, 2: 1}, {0: 1}], [{0: 1}, {0: 3}, {2: 1}]
    elimination = Elimination(rows, companions)
    elimination.retire(0)
    for target in (1, 2):
        elimination.cancel(target, 0, 0)
    assert rows == [{0: 2, 1: 4}, {2: 1}, {1: -2}]
    assert companions == [{0: 1}, {}, {0: Fraction(-1, 2), 2: 1}]
    assert elimination.holders == {0: set(), 1: {2}, 2: {1}}
