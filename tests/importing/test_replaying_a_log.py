import itertools

import pytest
from django.db import transaction

from core.models import Customer
from tests.importing.files import counts, load, refusal, said, utc
from tickets.actions import work
from tickets.models import Agent, Pause, Skill, Ticket

pytestmark = pytest.mark.usefixtures("db")

HEADER = "number,incident_state,opened_at,sys_updated_at,priority,category,assigned_to,resolved_by,resolved_at\n"
# Every row carries the final resolution, as ServiceNow's history does.
ROWS = [
    f"{number},{state},15/4/2016 {opened}:00,15/4/2016 {hour}:00,2 - High,{category},{agent},U9,15/4/2016 {end}:00\n"
    for number, opened, end, updates in (
        (
            "A",
            1,
            12,
            [
                (2, "New", "?", "?"),
                (3, "Active", "Mail", "Ana"),
                (4, "Awaiting User Info", "Mail", "Ana"),
                (5, "Awaiting Vendor", "Mail", "Ana"),
                (6, "Active", "Mail", "Ana"),
                (7, "Awaiting Vendor", "Mail", "Ana"),
                (8, "Resolved", "Mail", "Ana"),
                (10, "Active", "VPN", "Ben"),
                (11, "-100", "VPN", "Ben"),
                (12, "Resolved", "VPN", "Ben"),
                (20, "Closed", "VPN", "Ben"),
            ],
        ),
        ("B", 9, 13, [(9, "New", "Mail", "?"), (14, "Closed", "Mail", "Cy")]),
    )
    for hour, state, category, agent in updates
]
LOG = HEADER + "".join(ROWS)


def at(hour):
    return utc(f"2016-04-15 {hour:02}:00")


def load_at(hour, content=LOG, **options):
    return load("tickets", content, as_of=hour and f"2016-04-15T{hour:02}:00", **options)


def desk():
    fields = "number", "status", "agent__name", "category__name", "due_at", "resolved_at"
    return (
        list(Ticket.objects.order_by("number").values_list(*fields)),
        list(Pause.objects.values_list("ticket__number", "starts_at", "ends_at")),
        sorted(Skill.objects.values_list("agent__name", "category__name", "expertise")),
    )


@pytest.mark.parametrize(
    ("hour", "status", "agent", "due", "resolved", "pauses", "skills"),
    [
        (1, "new", None, 9, None, [], []),
        (3, "queued", "Ana", 9, None, [], []),
        (5, "paused", "Ana", 9, None, [(4, None)], []),
        (6, "queued", "Ana", 11, None, [(4, 6)], []),
        (9, "resolved", "Ana", 12, 8, [(4, 6), (7, 8)], ["Ana"]),
        (11, "queued", "Ben", 14, None, [(4, 6), (7, 10)], []),
        (13, "resolved", "Ben", 14, 12, [(4, 6), (7, 10)], ["Ben", "Cy"]),
        (None, "resolved", "Ben", 14, 12, [(4, 6), (7, 10)], ["Ben", "Cy"]),
    ],
)
def test_only_what_was_known_then_is_used(hour, status, agent, due, resolved, pauses, skills):
    load_at(hour)
    tickets, stored_pauses, stored_skills = desk()
    assert (*tickets[0][1:3], *tickets[0][4:]) == (status, agent, at(due), resolved and at(resolved))
    assert stored_pauses == [("A", at(start), end and at(end)) for start, end in pauses]
    assert [skill[0] for skill in stored_skills] == skills
    assert Customer.objects.get().as_of == (hour and at(hour))


def test_people_of_later_rows_do_not_exist_yet():
    load_at(9)
    assert [agent.name for agent in Agent.objects.all()] == ["Ana"]


def test_any_moment_leads_to_any_other():
    hours, fresh = (1, 5, 7, 9, 11, None), {}
    for hour in hours:
        with transaction.atomic():
            load_at(hour)
            fresh[hour] = desk()
            transaction.set_rollback(True)
    for hour in itertools.chain.from_iterable(itertools.combinations(hours, 2)):
        load_at(hour)
        assert desk() == fresh[hour], hour
        assert counts(load_at(hour))[:2] == (0, 0)


def test_a_log_that_grows_gives_what_the_whole_log_gives():
    for size in range(1, len(ROWS) + 1):
        content = HEADER + "".join(ROWS[:size])
        with transaction.atomic():
            Ticket.objects.all().delete()
            load_at(None, content)
            whole = desk()
            transaction.set_rollback(True)
        if size not in (5, 9):  # so that a ticket is resumed and paused again between two files
            load_at(None, content)
            assert desk() == whole, size


def test_the_order_of_rows_does_not_matter():
    records = [load_at(11, HEADER + "".join(rows), dry_run=True).records for rows in (ROWS, ROWS[::-1])]
    assert records[0] == records[1][::-1]


def test_going_back_removes_later_tickets_and_says_so():
    load_at(None)
    report = load_at(5)
    assert (counts(report), report.removed) == ((0, 1, 0), 1)
    assert "removed because an earlier import had stored them: 1" in said(report)


def test_an_assignment_holds_for_its_moment_only():
    load_at(9)
    work.assign(None, Ticket.objects.get(number="B"), agent=Agent.objects.get())
    assert counts(load_at(9)) == (0, 0, 2)
    load_at(10)
    assert Ticket.objects.get(number="B").status == "new"


def test_a_live_desk_is_not_stopped():
    load("tickets", "number\nLIVE\n")
    assert "open tickets that are not in this file (LIVE)" in refusal(load_at, 9)
    assert (Ticket.objects.count(), Agent.objects.count(), Customer.objects.get().as_of) == (1, 0, None)
    load_at(9, customer="Replay")
    assert dict(Customer.objects.values_list("name", "as_of")) == {"Our organisation": None, "Replay": at(9)}


def test_a_plain_list_does_not_leak_who_took_a_ticket_later():
    content = (
        "id,state,assignee,category,opened,resolved\n"
        "A,Closed,Ana,Mail,2016-04-15 01:00,2016-04-15 02:00\n"
        "B,Closed,Ben,Mail,2016-04-15 01:00,2016-04-15 12:00\n"
    )
    assert "no assignee, and a later category and priority: B." in said(load_at(9, content))
    assert [row[:3] for row in desk()[0]] == [("A", "resolved", "Ana"), ("B", "new", None)]


@pytest.mark.parametrize("moment", ["yesterday", "03/04/2016", ""])
def test_a_moment_must_be_clear(moment):
    assert "--as-of: write the moment as" in refusal(load, "tickets", LOG, as_of=moment)
