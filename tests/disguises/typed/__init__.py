"""Random small models, typed with all that a library offers, and judged by that library's own evaluation."""
