import gzip
import hashlib
import itertools
import json
import random
import re
import sys
import types
import unittest.mock
from fractions import Fraction

import pytest
from awkward_programs import KINDS, as_it_is
from brute_force import Program, Summand, is_same
from field_models import make
from field_problems import problem_of
from random_programs import FUNCTIONS, random_program

import zconvex as zc
from zconvex import cli, functions
from zconvex.verification import proof_check
from zconvex.verification.plain_program import PlainProgram

KNAPSACK = zc.Problem.least_squares(
    [[3, 1, 2], [1, -2, 4], [2, 2, -1]], [20, 7, 9], A_ub=[[5, 7, 4]], b_ub=[23], upper=6
)
INFEASIBLE = zc.Problem(A=[[6, 10, 15]], b=[29], upper=5)
LP = """Minimize
 3 x + 4 y + [ 2 x^2 + 2 x*y + 2 y^2 ] / 2
Subject To
 3 x + 5 y = {}
Bounds
 x <= 9
 y <= 9
General
 x y
End
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.proof"


def prove(problem, path, **options):
    path.unlink(missing_ok=True)
    return zc.solve(problem, **{"method": "prices", "threads": 1, "proof_file": path, **options})


def records_of(path):
    return [json.loads(line) for line in path.read_text().splitlines()[1:-1]]


def forge(problem, path, records, version=1):
    """Writes records, or lines as they are, with a right heading and checksum."""
    heading = ["zconvex proof", version, PlainProgram(problem._statement).fingerprint()]
    lines = [record if isinstance(record, str) else json.dumps(record) for record in (heading, *records)]
    end = json.dumps(["end", hashlib.sha256("".join(lines).encode()).hexdigest()])
    path.write_text("\n".join([*lines, end]))
    return path


def mutated(records, rng, point):
    """Mostly well-formed, and bent towards the point."""
    records = json.loads(json.dumps(records))
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(records))
        record, j, way = records[place], rng.randrange(len(point)), rng.choice([-1, 1])
        match rng.randrange(5), record[0]:
            case 0, "leaf" | "split" | "prices":
                record[1] = [rng.choice([0, -x, 2 * x, x + rng.gauss(0, 3), way * 1e300, 5e-324]) for x in record[1]]
            case 1, "split":
                record[2:] = j, way, point[j] + rng.randint(-1, 1)
            case 1, "leaf":
                records[place:place] = [["split", record[1], j, way, point[j]], list(record)]
            case 2, "split" | "leaf":
                records[place:] = [["leaf", record[1]]]
            case 3, "leaf" | "split":
                records += [
                    ["wall", k, side, at + side * rng.randint(0, 1)] for k, at in enumerate(point) for side in (-1, 1)
                ]
                records.append(["prices", record[1]])
            case _, "row":
                record[2] = rng.choice([0, 1, 60])
            case _, "square":
                record[2] += 1
            case _ if len(records) > 1:
                del records[place]
    return records


def worse_points(program):
    best = program.optimum()
    points = itertools.product(*(range(a, b + 1) for a, b in zip(program.lower, program.upper, strict=True)))
    values = [(value, list(z)) for z in points if (value := program.value(z)) is not None]
    return [z for value, z in sorted(values) if not is_same(value, best)]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_proofs_are_confirmed_for_every_function(path, function):
    rng, statuses = random.Random(function), set()
    for _ in range(14):
        program = random_program(rng, [function], most_variables=3)
        result = prove(problem := program.problem(), path, method=rng.choice(["auto", "prices"]))
        program.check(result)
        assert zc.verify(problem, result.x, proof_file=path)
        statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("kind", KINDS)
def test_every_proof_that_is_written_is_confirmed(path, kind):
    rng, written = random.Random(kind), 0
    for _ in range(16):
        case = KINDS[kind](rng)
        result = prove(case.problem, path, method="auto")
        case.check(result)
        if path.exists():
            written += 1
            assert zc.verify(case.problem, result.x, proof_file=path)
    assert written >= {"open_bounds": 9, "long_rows": 12, "rounded_low_rank": 2}.get(kind, 16)


@pytest.mark.parametrize("name", ["traffic-3x2", "machines-3x3", "production-8", "calibration-30", "deviations-8"])
def test_proofs_of_models_from_the_field(path, name):
    problem = problem_of(make(name))
    assert zc.verify(problem, prove(problem, path).x, proof_file=path)


@pytest.mark.parametrize(
    "problem",
    [
        zc.Problem(n=0),
        zc.Problem(linear=[1, -1], upper=3),
        zc.Problem(A=[[2, 2]], b=[1]),
        zc.Problem(lower=3, upper=2, n=2),
        zc.Problem(A=[[1, 1]], b=[9], upper=4),
        zc.Problem.least_squares([[3, 1], [1, -2]], [10**8 + 1, -(10**7)], lower=None),
    ],
    ids=["no variables", "no rows", "parity", "empty bounds", "out of reach", "far optimum"],
)
def test_proofs_at_the_edges(path, problem):
    assert zc.verify(problem, prove(problem, path).x, proof_file=path)


def test_the_core_is_not_called(path, monkeypatch):
    terms = zc.Terms(functions.exp, [[0.5, -1, 0]], 0.25)
    problem = zc.Problem.quadratic([[2, 1, 0], [1, 2, 1], [0, 1, 2]], A=[[1, 2, 3]], b=[6], upper=6, terms=terms)
    x, core = prove(problem, path).x, unittest.mock.Mock()
    assert zc.verify  # Its modules must be loaded, to be found below.
    for module in [module for name, module in sys.modules.items() if re.match(r"zconvex\.(?!_core)", name)]:
        for name, value in vars(module).items():
            home = value.__name__ if isinstance(value, types.ModuleType) else getattr(value, "__module__", None)
            if str(home).startswith("zconvex._core"):
                monkeypatch.setattr(module, name, core)
    assert zc.verify(problem, x, proof_file=path)
    assert not zc.verify(problem, [6, 0, 0], proof_file=path) and not zc.verify(problem, None, proof_file=path)
    assert not core.mock_calls


@pytest.mark.parametrize("kind", ["plain", "maximised", "long_rows", "mixed_scales", "semidefinite"])
def test_no_file_confirms_a_false_claim(path, kind, count=10):
    rng, refuted = random.Random(kind), 0
    for _ in range(count):
        case = KINDS[kind](rng)
        prove(case.problem, path, method="auto")
        if not path.exists() or not (worse := worse_points(case.program)):
            continue
        records = records_of(path)
        for attempt in range(12):
            point = rng.choice(worse[:3])
            forge(case.problem, path, mutated(records, rng, point) if attempt else records)
            try:
                assert not zc.verify(case.problem, None if attempt % 4 == 3 else point, proof_file=path)
                refuted += 1
            except zc.InputError:
                pass
    assert refuted >= 3 * count


def test_a_gain_that_no_float_shows_is_not_overlooked(path):
    tiny = Fraction(1, 10**150)
    case = as_it_is(
        Program([0, 0], [1, 1], [1, 1], [[1, 1]], [1], summands=[Summand(functions.absolute, abs, [1, 0], 0, tiny)])
    )
    assert prove(case.problem, path).x.tolist() == [0, 1]
    assert zc.verify(case.problem, [0, 1], proof_file=path) and not zc.verify(case.problem, [1, 0], proof_file=path)


def test_an_equally_good_point_is_confirmed_and_an_infeasible_one_is_not(path):
    problem = zc.Problem.least_squares([[1, 0], [0, 1]], [0, 0], A=[[1, 1]], b=[3], upper=3)
    prove(problem, path)
    assert zc.verify(problem, [1, 2], proof_file=path) and zc.verify(problem, [2, 1], proof_file=path)
    assert "not feasible" in zc.verify(problem, [1, 1], proof_file=path).reason


@pytest.mark.parametrize(
    ("point", "records", "gap"),
    [
        ([0], [], "lacks nodes"),
        ([0], [["leaf", []]], "leaf 1 may hold a better"),
        (None, [["leaf", []]], "leaf 1 may hold a feasible"),
        ([0], [["split", [], 0, 1, 0], ["leaf", []]], "lacks nodes"),
        ([0], [["wall", 0, 1, 0], ["prices", []], ["leaf", []]], "far away"),
        ([0], [["wall", 0, 1, -1], ["leaf", []]], "far from this one"),
        (None, [["wall", 0, 1, -1], ["leaf", []]], "about an optimal point"),
        ([0], [["square", [[0, 1]], 9, 1], ["leaf", []]], "squares do not add up"),
        ([0], [["row", [[0, 1]], 0], ["leaf", [-1]]], "twice"),
    ],
)
def test_a_forged_argument_is_seen_through(path, point, records, gap):
    problem = zc.Problem(linear=[-1], upper=5)
    found = zc.verify(problem, point, proof_file=forge(problem, path, records))
    assert not found and gap in found.reason


def test_floats_that_are_flat_between_neighbours_hide_no_long_fall(path):
    problem = zc.Problem(terms=[zc.Term(lambda t: 1e17 - t, [1])], linear=[0.5], upper=10**12)
    assert not zc.verify(problem, [0], proof_file=forge(problem, path, [["split", [], 0, 1, 0], *[["leaf", []]] * 2]))


def test_a_callable_that_is_not_convex_is_refused(path):
    problem = zc.Problem(terms=[zc.Term(lambda t: [0, 1, -5, 9][t], [1])], upper=3)
    with pytest.raises(zc.InputError, match="not convex"):
        zc.verify(problem, [0], proof_file=forge(problem, path, [["leaf", []]]))


def test_the_time_limit_holds_within_a_node(path):
    problem = zc.Problem(terms=[zc.Term(functions.power(1.5), [1])], lower=None, linear=[-(10**500)])
    forge(problem, path, [["wall", 0, 1, 10**3000], ["wall", 0, -1, -1], ["prices", []], ["leaf", []]])
    assert "time ran out" in zc.verify(problem, [0], time_limit=0.05, proof_file=path).reason


@pytest.mark.parametrize(
    "line",
    [
        *("7", "null", "[]", "{}", '"leaf"', '["leaf"]', '["leaf", 3]', '["leaf", [1, 2]]', '["branch", [1]]'),
        *(f'["leaf", [{price}]]' for price in ("NaN", "Infinity", "1e999", "9" * 400, "true", '"1"', "[1]", "null")),
        *(f'["split", [0], {rest}]' for rest in ("0, 1", "-1, 1, 0", "4, 1, 0", "0, 0, 0", "0, 1, 0.5", "0, 1, 0, 0")),
        *(
            f'["row", {rest}]'
            for rest in ("[], 0", "[[3, 1]], 0", "[[0, 0]], 0", "[[1, 1], [1, 2]], 0", "[[0, 2]], -1")
        ),
        *('["row", [[0, 2]], 999999999]', '["square", [[0, 1]], -1, 1]', '["square", [[0, 1]], 1, 0]'),
        pytest.param(f'["wall", 0, 1, {"9" * 5000}]', id="long number"),
        pytest.param("[" * 100_000, id="deep"),
    ],
    ids=lambda line: line[:30],
)
def test_a_malformed_line_is_refused_by_its_number(path, line):
    forge(INFEASIBLE, path, [["row", [[0, 6], [1, 10], [2, 15]], 0], line])
    with pytest.raises(zc.InputError, match="line 3"):
        zc.verify(INFEASIBLE, None, proof_file=path)


def test_a_cut_or_altered_file_is_refused(path):
    x, rng = prove(KNAPSACK, path).x, random.Random(0)
    whole = path.read_bytes().rstrip()
    lines = whole.splitlines(keepends=True)
    damaged = [whole[:size] for size in range(0, len(whole), 7)] + [
        whole + b"\n" + lines[-2],
        gzip.compress(whole)[:-9],
    ]
    damaged += [b"".join(lines[:number] + lines[number + 1 :]) for number in range(len(lines))]
    for place in rng.sample([place for place, byte in enumerate(whole) if byte not in b" \n"], 100):
        damaged.append(whole[:place] + bytes([whole[place] ^ 1 << rng.randrange(8)]) + whole[place + 1 :])
    for content in damaged:
        path.write_bytes(content)
        with pytest.raises(zc.InputError, match=path.name):
            zc.verify(KNAPSACK, x, proof_file=path)


def test_foreign_files_and_other_versions_are_refused(path):
    def refusal():
        with pytest.raises(zc.InputError) as raised:
            zc.verify(INFEASIBLE, None, proof_file=path)
        return str(raised.value)

    assert "cannot be read" in refusal()
    path.write_text(LP)
    assert "not a proof file" in refusal()
    prove(zc.Problem(A=[[6, 10, 15]], b=[23], upper=5), path)
    assert "another problem" in refusal()
    prove(INFEASIBLE, path)
    forge(INFEASIBLE, path, records_of(path), version=2)
    assert "format version 2" in refusal()


@pytest.mark.parametrize(
    "repack",
    [lambda data: data.replace(b"\n", b"\r\n"), gzip.compress, lambda data: data.decode().encode("utf-16")],
    ids=["CRLF", "gzip", "UTF-16"],
)
def test_a_repacked_file_is_read(path, repack):
    x = prove(KNAPSACK, path).x
    path.write_bytes(repack(path.read_bytes()))
    assert zc.verify(KNAPSACK, x, proof_file=path)


@pytest.mark.parametrize(
    ("problem", "status", "cause"),
    [
        (zc.Problem(linear=[-1]), "unbounded", "the result is unbounded"),
        (zc.Problem.quadratic([[0, -1], [0, 0]], upper=1), "optimal", "not convex"),
        (zc.Problem(A=[[1, -1]], b=[0]), "optimal", "do not confine"),
        (zc.Problem([[1, 1]], [2], upper=9, terms=[zc.Term([4, 1, 0].__getitem__, [1, 0])]), "optimal", "failed at"),
        (zc.Problem(upper=3, terms=[zc.Term(functions.square, [1, 2], -3, 10**400)]), "optimal", "beyond what doubles"),
    ],
)
def test_where_nothing_can_be_certified_there_is_a_warning_and_no_file(path, caplog, problem, status, cause):
    assert prove(problem, path, method="auto").status == status
    assert not list(path.parent.iterdir())
    assert re.search(f"no proof is written .*{cause}", caplog.text)


def test_bad_arguments_are_refused(path):
    with pytest.raises(zc.InputError, match="no feasibility tolerance"):
        prove(KNAPSACK, path, feasibility_tolerance=1e-6)
    with pytest.raises(zc.InputError):
        prove(KNAPSACK, path / "missing" / "a.proof")
    both = {"proof_file": path, "test_set": zc.TestSet.for_problem(INFEASIBLE)}
    for options in ({}, both, {"proof_file": path, "completeness": True}):
        with pytest.raises(zc.InputError, match="either a test set or a proof file"):
            zc.verify(INFEASIBLE, [0, 0, 0], **options)


def test_the_command_line(tmp_path, monkeypatch, capsys):
    def run(command):
        return cli.main(command.split()), "".join(capsys.readouterr())

    monkeypatch.chdir(tmp_path)
    for name, text in {"a.lp": LP.format(30), "none.lp": LP.format(7), "worse.sol": "x 5\ny 3\n"}.items():
        (tmp_path / name).write_text(text)
    assert run("solve a.lp --proof a.proof --solution a.sol")[0] == run("solve none.lp --proof none.proof")[0] == 0
    for arguments, status, words in [
        ("a.lp a.sol --proof a.proof", 0, "confirmed: the point is optimal"),
        ("a.lp a.sol --proof a.proof --json", 0, '"confirmed": true'),
        ("none.lp none --proof none.proof", 0, "confirmed: the problem is infeasible"),
        ("a.lp worse.sol --proof a.proof", 1, "not confirmed"),
        ("a.lp none --proof a.proof", 1, "not confirmed"),
        ("a.lp a.sol --proof none.proof", 2, "another problem"),
    ]:
        found, text = run(f"verify {arguments}")
        assert found == status and words in text, (arguments, text)


def test_a_tree_too_deep_for_memory_is_not_followed(path, monkeypatch):
    problem = zc.Problem(upper=1000, linear=[1])
    splits = [["split", [], 0, 1, last] for last in range(50, 0, -1)]
    forge(problem, path, [*splits, *[["leaf", []]] * 51])
    assert zc.verify(problem, [0], proof_file=path)
    monkeypatch.setattr(proof_check, "MOST_OPEN_INTERVALS", 20)
    assert "too deep" in str(zc.verify(problem, [0], proof_file=path))
