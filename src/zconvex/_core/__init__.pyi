"""The C++ core: a stub for each file of cpp/bindings."""

IS_OPTIMISED: bool
