"""`impact` and `changes` take the same fields, and refuse the same faults."""

import jsonschema
import pytest
from hypothesis import given, settings

import slackwater
from tests.library.impact.examples import block, change, problem, process, small_problems


def valid(kind):
    items = [{"id": "db"}, {"id": "api", "needs": ["db"]}, {"id": "flow", "steps": ["api", "api"]}]
    changes = [change("a", ["db"]), change("b", after=[{"change": "a"}]), change("both", replaces=["a", "b"])]
    return problem(changes, items, [process("p", ["flow"])], kind=kind, teams=[{"id": "ops", "capacity": 1}])


def refusal(case):
    with pytest.raises(slackwater.ProblemError) as caught:
        slackwater.solve(case)
    return str(caught.value)


@pytest.mark.parametrize("kind", ["impact", "changes"])
@pytest.mark.parametrize(
    ("table", "row", "fields", "message"),
    [
        ("items", 1, {"id": "db"}, "items[1].id: the id 'db' is repeated"),
        ("items", 1, {"needs": ["x"]}, "items[1].needs[0]: unknown item 'x'"),
        ("items", 0, {"colour": "red"}, "items[0].colour: unknown field"),
        ("items", 0, {"duration": float("nan")}, "items[0].duration: should be"),
        ("items", 1, {"steps": ["flow"]}, "items[1].steps: forms a cycle: 'api' → 'flow' → 'api'"),
        ("items", 0, {"pools": [{"of": ["api", "api"], "at_least": 1}]}, "items[0].pools[0].of[1]: the item 'api' is"),
        ("processes", 0, {"steps": ["x"]}, "processes[0].steps[0]: unknown item 'x'"),
        ("processes", 0, {"demand": [1, -2]}, "processes[0].demand[1]: should be greater than or equal to 0"),
        ("processes", 0, {"demand": []}, "processes[0].demand: should not be empty"),
        ("processes", 0, {"queuing": True}, "processes[0].max_duration: is required with queuing"),
        ("items", 1, {"steps": [block((0.5, "flow"))]}, "items[1].steps: forms a cycle: 'api' → 'flow' → 'api'"),
        ("items", 2, {"steps": [block((1, block((1, "x"))))]}, "items[2].steps[0].branches[0].steps[0].branches[0].st"),
        ("processes", 0, {"steps": [7]}, "processes[0].steps[0]: should be the id of an item, or an object with"),
        ("processes", 0, {"steps": [{"branch": []}]}, "processes[0].steps[0].branch: unknown field; did you mean"),
        ("processes", 0, {"steps": [block((-1,))]}, "processes[0].steps[0].branches[0].chance: should be greater"),
        ("processes", 0, {"steps": [block((0.6,), (0.5,))]}, "processes[0].steps[0].branches: the chances add up to"),
        ("processes", 0, {"demand_spread": -1}, "processes[0].demand_spread: should be greater than or equal to 0"),
        ("processes", 0, {"running": [{}]}, "processes[0].running[0].age: is required"),
        ("processes", 0, {"running": [{"age": 1, "spent": 1}]}, "processes[0].running[0].step: is required with"),
        ("processes", 0, {"running": [{"age": 1, "step": "db"}]}, "processes[0].running[0].step: 'db' is not one of"),
        ("processes", 0, {"running": [{"age": 1, "step": "flow", "spent": 2}]}, "processes[0].running[0].spent: sh"),
        ("processes", 0, {"running": [{"age": 1, "step": "flow", "occurrence": 2}]}, "processes[0].running[0].occ"),
        ("changes", 0, {"announced": 1.5}, "changes[0].announced: should be a valid integer"),
        ("changes", 0, {"move_cost": -1}, "changes[0].move_cost: should be greater than or equal to 0"),
        ("teams", 0, {"capacity": "2"}, "teams[0].capacity: should be a valid integer"),
        ("changes", 1, {"id": "a"}, "changes[1].id: the id 'a' is repeated"),
        ("changes", 0, {"items": ["db", "db"]}, "changes[0].items[1]: the item 'db' is repeated"),
        ("changes", 0, {"team": "x"}, "changes[0].team: unknown team 'x'"),
        ("changes", 0, {"duration": 1.5}, "changes[0].duration: should be a valid integer"),
        ("changes", 0, {"downtime": [[1, 0.5], [2, 0.4]]}, "changes[0].downtime: the chances add up to 0.9, not 1"),
        ("changes", 0, {"downtime": [[1]]}, "changes[0].downtime[0][1]: is required"),
        ("changes", 0, {"windows": [[4, 2]]}, "changes[0].windows[0]: closes at 2, before it opens at 4"),
        ("changes", 0, {"windows": [[0, 4], [3, 6]]}, "changes[0].windows[1]: opens at 3, before the previous window"),
        ("changes", 0, {"after": [{"change": "x"}]}, "changes[0].after[0].change: unknown change 'x'"),
        ("changes", 0, {"after": [{"change": "b"}]}, "changes[0].after: forms a cycle: 'a' → 'b' → 'a'"),
        ("changes", 0, {"after": [{"change": "both"}]}, "changes[0].after[0].change: 'both' is a bundle"),
        ("changes", 1, {"after": [{"change": "a", "wait_for": "x"}]}, "changes[1].after[0].wait_for: should be 'end'"),
        ("changes", 2, {"replaces": ["a", "both"]}, "changes[2].replaces[1]: 'both' is a bundle"),
        ("changes", 2, {"replaces": []}, "changes[2].replaces: should not be empty"),
    ],
)
def test_a_fault_is_named_with_its_path(kind, table, row, fields, message):
    case = valid(kind)
    case[table][row].update(fields)
    assert refusal(case).startswith(message)


def test_the_start_to_explain_must_exist():
    assert refusal({**valid("impact"), "at": {"x": 0}}) == "at.x: unknown change 'x'"
    assert refusal({**valid("impact"), "at": {"a": 8}}) == "at.a: should be a slot from 0 to 7, not 8"
    assert refusal({**valid("changes"), "at": {"a": 0}}) == "at: unknown field"


def test_steps_that_multiply_are_refused_without_unfolding_them():
    items = [{"id": "0", "duration": 1}, *({"id": str(n), "steps": [str(n - 1)] * 2} for n in range(1, 2000))]
    message = refusal(problem([], items, [process("p", ["1999"])], kind="impact"))
    assert message.startswith("processes[0].steps: the limit is 2,000,000 calls")


@pytest.mark.parametrize("depth", [64, 65, 5000])
def test_blocks_nest_up_to_a_limit(depth):
    step = "db"
    for _ in range(depth):
        step = block((1, step))
    case = problem([change("c", ["db"])], None, [process("p", [step])], kind="impact")
    if depth == 64:
        assert slackwater.solve(case)["changes"]["c"]["costs"] == [1.0] * 8
    else:
        assert refusal(case).startswith("processes[0].steps[0]: the limit is 64 levels of nesting")


def test_a_long_cycle_is_named_briefly():
    items = [{"id": str(n), "steps": [str((n + 1) % 5000)]} for n in range(5000)]
    assert refusal(problem([], items)).endswith("'8' → '9' → … → '0'")


@pytest.mark.parametrize("kind", ["impact", "changes"])
def test_changes_times_slots_is_limited(kind, monkeypatch):
    assert "the limit is 50,000,000 changes × slots" in refusal(problem([], horizon=10**12, kind=kind))
    monkeypatch.setenv("SLACKWATER_MAX_CHANGE_SLOTS", "23")
    assert refusal(valid(kind)) == "changes: the limit is 23 changes × slots (setting SLACKWATER_MAX_CHANGE_SLOTS)"


def test_null_means_absent():
    optional = ["team", "earliest", "deadline", "windows", "late_cost", "wait_cost", "after", "pinned", "replaces"]
    case = valid("impact")
    case["changes"][0].update(dict.fromkeys(optional))
    case["items"][0].update(dict.fromkeys(["duration", "steps", "needs", "pools"]))
    case.update(teams=None, at=None)
    jsonschema.validate(case, slackwater.json_schema("impact"))
    assert slackwater.solve(case)["changes"] == slackwater.solve(valid("impact"))["changes"]


@settings(max_examples=10)
@given(small_problems())
def test_the_schema_accepts_what_solve_does(case):
    schema = jsonschema.Draft202012Validator(slackwater.json_schema("changes"))
    assert schema.is_valid(case)
    assert not schema.is_valid({**case, "changes": [{**case["changes"][0], "duration": "long"}]})
    assert not schema.is_valid({**case, "kind": "impact"})
