"""Start days for building a house, under precedences. Missing a wanted day costs its square, and waiting costs too."""

import zconvex as zc

# Each task's days of work, the start that suits its firm, the weight of missing that, and the tasks that it follows.
TASKS = {
    "foundation": (8, 3, 2, []),
    "walls": (15, 8, 3, ["foundation"]),
    "roof": (6, 30, 5, ["walls"]),
    "windows": (3, 22, 1, ["walls"]),
    "plumbing": (7, 25, 2, ["walls"]),
    "wiring": (5, 40, 2, ["roof"]),
    "plaster": (9, 38, 4, ["windows", "plumbing", "wiring"]),
    "floors": (6, 55, 1, ["plaster"]),
    "painting": (5, 50, 3, ["plaster", "floors"]),
}
COST_OF_A_DAYS_WAIT, DEADLINE = 4, 62

model = zc.Model()
start = {task: model.integer(task) for task in TASKS}
cost = 0
for task, (days, wanted, weight, earlier_tasks) in TASKS.items():
    model.add(start[task] + days <= DEADLINE)
    cost += weight * (start[task] - wanted) ** 2
    for earlier in earlier_tasks:
        wait = start[task] - start[earlier] - TASKS[earlier][0]
        model.add(wait >= 0)
        cost += COST_OF_A_DAYS_WAIT * wait
model.minimize(cost)
result = model.solve()

print(result.status, "-", result.explanation)
for task, (days, *_) in TASKS.items():
    day = result[start[task]]
    print(f"{task:11}{day:3}  {' ' * day}{'#' * days}")
