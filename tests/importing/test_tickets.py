from datetime import timedelta

import pytest

from core.models import Customer, Team
from tests.importing.files import counts, load, refusal, said, utc
from tickets.actions import work
from tickets.models import SLA, Agent, Category, Pause, Skill, Ticket

pytestmark = pytest.mark.usefixtures("db")

LIST = """\
Number,Short description,State,Priority,Opened,Resolved,Assigned to,Assignment group,Category
007,Printer jams,New,P2,2026-04-01 10:00,,,Desk,Print
008,Mail is down,Closed,1 - Critical,2026-04-01 11:00,2026-04-01 12:00,Ana,Desk,Mail
009,No VPN,In Progress,low,2026-04-02 09:00,,ana,Network,mail
"""


def ticket(number):
    return Ticket.objects.get(number=number)


def pauses(number):
    return list(ticket(number).pauses.values_list("starts_at", "ends_at"))


def test_a_plain_list_brings_its_desk_with_it():
    report = load("tickets", LIST)
    assert counts(report) == (3, 0, 0)
    assert list(Ticket.objects.order_by("number").values_list("number", "status", "priority", "agent__name")) == [
        ("007", "new", 2, None),
        ("008", "resolved", 1, "Ana"),
        ("009", "queued", 4, "Ana"),
    ]
    assert ticket("007").due_at == utc("2026-04-01 18:00")
    assert [team.name for team in Agent.objects.get().teams.all()] == ["Desk", "Network"]
    assert list(Skill.objects.values_list("category__name", "learned")) == [("Mail", True)]
    assert report.as_json()["also_created"] == {
        "customers": 1,
        "slas": 5,
        "agents": 1,
        "teams": 2,
        "categories": 2,
        "memberships": 2,
        "skills": 1,
    }
    for default in ("Our organisation", "P2 8 h ($250)", "10%", "day and night", "30 to 90 minutes"):
        assert default in said(report)


def test_a_second_import_writes_nothing():
    load("tickets", LIST)
    events = Ticket.pgh_event_model.objects
    assert [event.pgh_context.metadata for event in events.all()] == [{"imported": "export.csv"}] * 3
    again = load("tickets", LIST)
    assert (counts(again), again.as_json()["also_created"], events.count()) == ((0, 0, 3), {}, 3)


@pytest.mark.parametrize(
    "content",
    [
        "id\nA\n",
        "id,status\nA,Closed\nB,On hold\n",
        "id,status,created,updated\nA,Closed,2026-01-01,2026-01-03\nB,Pending,2026-01-01,2026-01-02\n",
        "id,created,closed\nA,2026-01-01,2026-01-02\nA,2026-01-01,2026-01-02\n",
    ],
)
def test_a_file_with_few_columns_is_the_same_an_hour_later(content, monkeypatch):
    first = load("tickets", content)
    later = max(utc("2026-02-01"), Ticket.objects.latest("created_at").created_at) + timedelta(hours=1)
    monkeypatch.setattr("django.utils.timezone.now", lambda: later)
    assert counts(load("tickets", content)) == (0, 0, first.created)


def test_a_dry_run_shows_the_records_and_stores_nothing():
    report = load("tickets", LIST, dry_run=True)
    assert counts(report) == (3, 0, 0)
    assert report.records[1] == {
        "number": "008",
        "title": "Mail is down",
        "description": "",
        "status": "resolved",
        "priority": 1,
        "customer": "Our organisation",
        "category": "Mail",
        "team": "Desk",
        "agent": "Ana",
        "pauses": [],
        "opened_at": "2026-04-01T11:00:00+00:00",
        "resolved_at": "2026-04-01T12:00:00+00:00",
    }
    assert not any(model.objects.exists() for model in (Ticket, Customer, Agent, Team, Category, SLA))


def test_one_date_order_holds_for_the_file():
    def dated(*days):
        return "number,opened_at\n" + "".join(f"T{index},{day}\n" for index, day in enumerate(days))

    assert "--date-order" in refusal(load, "tickets", dated(*["03/04/2027"] * 3))
    impossible = dated("03/04/2027", "25/04/2027", "31/04/2027")
    assert refusal(load, "tickets", impossible).startswith("export.csv, row 4, column “opened_at”: “31/04/2027”")
    assert not Ticket.objects.exists()
    skipped = load("tickets", impossible, skip_bad_rows=True)
    assert (skipped.created, [bad.row for bad in skipped.rejected]) == (2, [4])
    load("tickets", dated("03/04/2027", "25/04/2027", "05/06/2027"))
    assert [ticket(f"T{index}").opened_at for index in range(3)] == [
        *map(utc, ("2027-04-03", "2027-04-25", "2027-06-05"))
    ]


@pytest.mark.parametrize(
    ("row", "column", "reason"),
    [
        (",x,New,1,2026-04-01,,,,", "Number", "needed"),
        ("1.2E+11,x,New,1,2026-04-01,,,,", "Number", "rounded"),
        ("007,Another,New,1,2026-04-01,,,,", "Number", "also in row 2"),
        (f"010,{'x' * 301},New,1,2026-04-01,,,,", "Short description", "at most 300"),
        ("010,x,New,12,2026-04-01,,,,", "Priority", "not a priority"),
        ("010,x,New,1,,,,,", "Opened", "needed"),
        ("010,x,Closed,1,2026-04-01,2026-03-31,,,", "Resolved", "before"),
        ("010,x,New,1,2026-04-01,,#REF!,,", "Assigned to", "error"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_row_is_named_and_nothing_is_stored(row, column, reason):
    message = refusal(load, "tickets", LIST + row)
    assert f"row 5, column “{column}”" in message
    assert reason in message
    assert not Customer.objects.exists()


def test_skipping_every_row_is_no_success():
    assert "1 more row" in refusal(load, "tickets", "id,priority\nA,x\nB,y\n", skip_bad_rows=True)


@pytest.mark.parametrize(
    ("state", "status"),
    [
        *(("2", "queued"), ("3", "paused"), ("7", "resolved"), ("-100", "queued"), ("Eskaliert", "queued")),
        *(("Waiting for support", "queued"), ("Waiting for customer", "paused"), ("ON_HOLD", "paused")),
        *(("6 - Resolved", "resolved"), ("Closed Complete", "resolved"), ("Canceled", "resolved")),
    ],
)
def test_states(state, status):
    report = load("tickets", f"id,state,assignee,category,created\nA,{state},Ana,Mail,2026-01-01\n")
    assert ticket("A").status == status
    assert ("not known" in said(report)) == (state in ("-100", "Eskaliert"))
    assert Skill.objects.exists() == (status == "resolved" and state != "Canceled")


def test_the_resolver_is_credited_where_the_file_names_people_one_way():
    load("tickets", "id,assignee,resolved by,category,status\nA,Ana,Ben,Mail,Done\nB,Ben,,Print,Open\n")
    assert list(Skill.objects.values_list("agent__name", "category__name")) == [("Ben", "Mail")]


def test_a_ticket_of_another_source_is_not_overwritten():
    load("tickets", LIST, source="jira")
    changed = LIST.replace("jams", "burns")
    assert "row 2, column “Number”: “007” is the number of a ticket from “jira”" in refusal(load, "tickets", changed)
    assert ticket("007").title == "Printer jams"
    assert counts(load("tickets", changed, source="jira")) == (0, 1, 2)


def test_what_a_manager_has_edited_stays():
    load("tickets", LIST)
    Customer.objects.update(name="Head office")
    Agent.objects.update(name="Ana B.")
    Agent.objects.get().teams.remove(Team.objects.get(name="Network"))
    Category.objects.update(min_minutes=5)
    SLA.objects.update(target_minutes=1)
    Skill.objects.update(expertise=1, learned=False)
    Ticket.objects.filter(number="007").update(title="Paper jam", number="P-7")
    report = load("tickets", LIST + "010,More mail,Closed,1,2026-04-03 11:00,2026-04-03 12:00,Ana,Desk,Mail\n")
    assert (counts(report), report.as_json()["also_created"]) == ((1, 0, 3), {})
    assert (ticket("P-7").title, Skill.objects.get().expertise) == ("Paper jam", 1)
    assert (ticket("008").due_at, ticket("010").due_at) == (utc("2026-04-01 15:00"), utc("2026-04-03 11:01"))


def test_a_resolution_here_outlasts_a_file_that_does_not_know_of_it():
    load("tickets", LIST)
    work.resolve(None, ticket("009"))
    assert (load("tickets", LIST).updated, ticket("009").status) == (0, "resolved")


def test_a_skill_that_was_taken_away_is_not_learned_again():
    load("tickets", LIST)
    Skill.objects.all().delete()
    load("tickets", LIST)
    assert not Skill.objects.exists()


def test_a_small_file_keeps_the_skills_that_a_large_one_showed():
    load("tickets", LIST)
    load("tickets", "id,assignee,category,status\nA,Ana,Print,Open\n")
    assert list(Skill.objects.values_list("category__name", flat=True)) == ["Mail"]


def test_work_done_here_stays_until_the_file_has_news_of_it():
    load("tickets", LIST)
    work.assign(None, ticket("007"), agent=Agent.objects.get())
    work.start(None, ticket("007"))
    work.pause(None, ticket("009"))
    assert counts(load("tickets", LIST)) == (0, 0, 3)

    raised = LIST.replace("P2", "P1")
    assert counts(load("tickets", raised)) == (0, 1, 2)
    assert counts(load("tickets", raised)) == (0, 0, 3)
    started = ticket("007")
    assert (started.status, started.agent.name, started.due_at) == ("started", "Ana", utc("2026-04-01 14:00"))
    assert (ticket("009").status, len(pauses("009"))) == ("paused", 1)

    load("tickets", raised.replace(",,,Desk", ",,Ben,Desk"))
    assert (ticket("007").status, ticket("007").agent.name, ticket("007").started_at) == ("queued", "Ben", None)


def test_a_column_that_the_file_lacks_is_left_alone():
    load("tickets", LIST, customer="Acme")
    assert counts(load("tickets", "number,priority,state\n009,1,Active\n008,1,Closed\n")) == (0, 1, 1)
    kept = ticket("009")
    assert (kept.title, kept.agent.name, kept.customer.name) == ("No VPN", "Ana", "Acme")
    assert (kept.opened_at, kept.due_at) == (utc("2026-04-02 09:00"), utc("2026-04-02 13:00"))


def test_daily_lists_add_up_to_the_pauses():
    for state, hour in (("On hold", 10), ("On hold", 11), ("Active", 12), ("Resolved", 13), ("Reopened", 15)):
        load("tickets", f"id,state,priority,created,updated\nA,{state},2,2026-04-01 09:00,2026-04-01 {hour}:00\n")
    assert pauses("A") == [
        (utc("2026-04-01 10:00"), utc("2026-04-01 12:00")),
        (utc("2026-04-01 13:00"), utc("2026-04-01 15:00")),
    ]
    assert ticket("A").due_at == utc("2026-04-01 21:00")


def test_a_customer_gets_only_the_slas_that_it_lacks():
    acme = Customer.objects.create(name="Acme")
    SLA.objects.create(customer=acme, priority=1, target_minutes=30, allowed_percent=0, penalty=9)
    load("tickets", "id,company,priority,created\nA,ACME,1,2026-04-01\nB,acme,3,2026-04-01\n")
    assert list(acme.slas.values_list("priority", "target_minutes")) == [(1, 30), (3, 72 * 60)]
    assert (Customer.objects.count(), Pause.objects.count()) == (1, 0)


def test_times_at_a_change_of_the_clocks_are_no_error():
    content = "id,opened,resolved\nA,2026-11-01 01:50,2026-11-01 01:10\nB,2026-03-08 02:50,2026-03-08 03:10\n"
    assert "Rows: 2, 3." in said(load("tickets", content, time_zone="America/New_York"))
    assert ticket("A").resolved_at - ticket("A").opened_at == timedelta(minutes=20)
    assert ticket("B").resolved_at == ticket("B").opened_at
