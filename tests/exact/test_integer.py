import math
import random

from zconvex._core.integer import arithmetic


def test_arithmetic_equals_pythons():
    rng = random.Random(0)

    def number():
        limbs = [rng.choice([0, 1, 2**31, 2**32 - 1, rng.getrandbits(32)]) for _ in range(rng.randint(0, 6))]
        return rng.choice([-1, 1]) * sum(limb << 32 * i for i, limb in enumerate(limbs))

    for _ in range(20_000):
        a, b = number(), number() or -1
        *exact, rounded = arithmetic(a, b)
        assert exact == [a + b, a - b, a * b, a // b, math.gcd(a, b), a < b, a.bit_length()]
        assert abs(rounded - a) <= abs(a) * 2**-51
