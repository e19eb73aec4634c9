"""Counts outcomes by method, by way in and by kind of fault."""

from collections import Counter

VERDICTS = ("proved", "unproved", "refused", "fault")


class Tally:
    def __init__(self):
        self.by_method, self.by_way, self.faults = Counter(), Counter(), []

    def add(self, outcome):
        self.by_method[outcome.method, outcome.verdict] += 1
        self.by_way[outcome.way, outcome.verdict] += 1
        if outcome.verdict == "fault":
            self.faults.append(outcome)

    @property
    def solves(self):
        return self.by_way.total()

    def __str__(self):
        lines = []
        for title, counts in (("method", self.by_method), ("way in", self.by_way)):
            lines += ["", f"{title:12}" + "".join(f"{verdict:>10}" for verdict in VERDICTS)]
            for name in sorted({name for name, _ in counts}):
                lines += [f"{name:12}" + "".join(f"{counts[name, verdict]:10}" for verdict in VERDICTS)]
        kinds = Counter(fault.kind for fault in self.faults).most_common()
        lines += [
            "",
            f"{self.solves} solves, {len(self.faults)} faults",
            *(f"{count:8} {kind}" for kind, count in kinds),
        ]
        return "\n".join(lines)
