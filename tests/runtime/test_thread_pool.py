import platform
import subprocess
import sys

import pytest

ON_SMALL_STACKS = """
import ctypes, types
import numpy as np
from zconvex._core.enumeration import Enumeration, State

libc, attributes = ctypes.CDLL(None), ctypes.create_string_buffer(128)
assert libc.pthread_attr_init(attributes) == 0
assert libc.pthread_attr_setstacksize(attributes, ctypes.c_size_t(16384)) == 0
assert libc.pthread_setattr_default_np(attributes) == 0

n = 44
rng = np.random.default_rng(0)
basis, target = rng.integers(-99, 100, (n, n)), rng.integers(-9999, 10000, n)
objective = (basis.T @ basis).tolist(), (-2 * target @ basis).tolist(), 0
program = types.SimpleNamespace(objective=objective, forms=[], minorant=None, ceiling=None, unit=1)
budget = types.SimpleNamespace(threads=4, remaining=lambda: float("inf"), is_spent=lambda: False)
search = Enumeration(program, True)
while search.nodes() < 200_000:
    assert search.advance(budget) == State.RUNNING
"""


@pytest.mark.skipif(
    (platform.libc_ver()[0], platform.machine()) != ("glibc", "x86_64"), reason="sets glibc's default stack to 16 kB"
)
def test_a_deep_search_does_not_rely_on_the_default_stack_of_a_thread():
    assert subprocess.run([sys.executable, "-c", ON_SMALL_STACKS], check=False).returncode == 0
