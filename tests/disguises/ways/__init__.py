"""The ways in which a program reaches the package."""

from .cvxpy import CVXPY
from .files import LP, MPS
from .given_sets import FOREIGN_SET, GIVEN_SET, SOLVE_MANY
from .model import MODEL
from .problem import PROBLEM
from .pyomo import NL, PYOMO

WAYS = {way.name: way for way in (PROBLEM, MODEL, LP, MPS, CVXPY, PYOMO, NL, GIVEN_SET, FOREIGN_SET, SOLVE_MANY)}
