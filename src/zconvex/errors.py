"""The one exception for bad input. Mathematical outcomes are statuses, not exceptions."""


class InputError(ValueError):
    """The input is malformed, or outside what zconvex solves. The message names the cause."""
