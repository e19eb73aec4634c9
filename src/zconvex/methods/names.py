"""The names of the methods, apart from their code so that `--help` need not load it."""

METHOD_NAMES = (
    "auto",
    "test-set",
    "cycles",
    "cuts",
    "enumeration",
    "prices",
    "blocks",
    "semidefinite",
    "tangents",
    "milp",
    "branching",
    "search",
)
