import math

import jsonschema
import pytest
from hypothesis import given, settings

from slackwater import ProblemError, json_schema, solve

from .desks import agent, desk, problems, sla, ticket

SCHEMA = jsonschema.Draft202012Validator(json_schema("tickets"))
ONE = [ticket("a", 1)]

BAD_FIELDS = [
    (desk([ticket("a", 1, arrived=0.5)]), "tickets[0].arrived: should be less than or equal to 0"),
    (desk([ticket("a", "soon")]), "tickets[0].due: should be a valid number"),
    (desk([ticket("a", 1, overtaken=-1)]), "tickets[0].overtaken: should be greater than or equal to 0"),
    (desk([ticket("a", 1, owner="ann")]), "tickets[0].owner: unknown field"),
    (desk([ticket(7, 1)]), "tickets[0].id: should be a valid string"),
    (desk(ONE, agents=[agent("ann", 1.5)]), "agents[0].skills.net: should be less than or equal to 1"),
    (desk(ONE, agents=[agent("ann", busy=-1)]), "agents[0].busy: should be greater than or equal to 0"),
    (desk(ONE, slas=[sla(allowed_percent=101)]), "slas[0].allowed_percent: should be less than or equal to 100"),
    (desk(ONE, slas=[sla(closed=1.5)]), "slas[0].closed: should be a valid integer"),
    (desk(ONE, slas=[{"id": "gold"}]), "slas[0].customer: is required"),
    (desk(ONE, starvation_limit=None), "starvation_limit: should be a valid integer"),
]
BAD_AS_A_WHOLE = [
    (desk([ticket("a", math.nan)]), "tickets[0].due: should be a finite number"),
    (desk(ONE * 2), "tickets[1].id: the id 'a' is repeated"),
    (desk(ONE, agents=[agent("ann")] * 2), "agents[1].id: the id 'ann' is repeated"),
    (desk(ONE, slas=[sla()] * 2), "slas[1].id: the id 'gold' is repeated"),
    (desk([ticket("a", 1, category="fax")]), "tickets[0].category: unknown category 'fax'"),
    (desk([ticket("a", 1, sla="tin")]), "tickets[0].sla: unknown SLA 'tin'"),
    (desk([ticket("a", 1, agent="bob")]), "tickets[0].agent: unknown agent 'bob'"),
    (desk(ONE, agents=[agent("ann", skills={"fax": 1})]), "agents[0].skills.fax: unknown category 'fax'"),
    (desk([], categories=[{"id": "net", "min_time": 2, "max_time": 1}]), "categories[0].min_time: should be at most"),
]


@pytest.mark.parametrize(("problem", "message"), BAD_FIELDS + BAD_AS_A_WHOLE)
def test_a_fault_is_named_with_its_path(problem, message):
    with pytest.raises(ProblemError) as refusal:
        solve(problem)
    assert str(refusal.value).startswith(message)


@pytest.mark.parametrize("problem", [problem for problem, _ in BAD_FIELDS])
def test_the_schema_refuses_a_bad_field_too(problem):
    assert not SCHEMA.is_valid(problem)


@settings(max_examples=15)
@given(problems(most_tickets=6, most_agents=3))
def test_the_schema_accepts_good_problems(problem):
    SCHEMA.validate(problem)


def test_null_in_an_optional_field_means_its_default():
    nulls = desk(
        [ticket("a", 1, agent=None, overtaken=None)], agents=[agent("ann", busy=None)], slas=[sla(expertise_sum=None)]
    )
    SCHEMA.validate(nulls)
    assert solve(nulls)["objective"] == solve(desk(ONE))["objective"]


def test_every_field_is_described():
    records = [SCHEMA.schema, *SCHEMA.schema["$defs"].values()]
    assert [
        name for record in records for name, field in record["properties"].items() if not field.get("description")
    ] == []
