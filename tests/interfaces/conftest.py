import pytest


@pytest.fixture
def bounded_integers():
    """Gives a CVXPY variable, and its bounds as constraints where CVXPY refuses them on integers, as 1.6 does."""
    cp = pytest.importorskip("cvxpy")

    def make(shape, lower, upper):
        try:
            return cp.Variable(shape, integer=True, bounds=[lower, upper]), []
        except ValueError:
            x = cp.Variable(shape, integer=True)
            return x, [x >= lower, x <= upper]

    return make
