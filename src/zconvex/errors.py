"""The one exception for bad input. Mathematical outcomes are statuses, not exceptions."""


class InputError(ValueError):
    """The input is malformed, or outside what zconvex solves. The message names the cause."""


def require(holds: object, otherwise: str) -> None:
    """Checks what one stage relies on from another. Unlike `assert`, it is never switched off."""
    if not holds:
        raise RuntimeError(f"a fault in zconvex: {otherwise}")
