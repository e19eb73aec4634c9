"""A package for each method. Each has `solve(program, budget, tracker)`, as `shared.contract` describes."""
