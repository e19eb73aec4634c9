"""Linear programs on HiGHS: how exact data reach it, and how far its answers are believed."""
