import csv
import io
from datetime import date
from decimal import Decimal

import pytest

from core.models import Calendar, Customer, Event
from core.models.calendars import DAYS
from tests.apps.making import at, ticket
from tests.apps.making.desks import resolved
from tests.importing.files import load, said
from tickets.accounts import export, statements
from tickets.accounts.statements import close_ended_months
from tickets.actions import work
from tickets.models import SLA, Statement, Ticket

pytestmark = pytest.mark.django_db


def month(number):
    return Statement.objects.get(month=date(2027, number, 1))


def figures(number, target="resolution"):
    [line] = (line for line in statements.lines_of(month(number)) if (line.priority, line.target) == (1, target))
    return line.tickets, line.breaches, line.allowed, line.penalty


@pytest.fixture
def january(desk, clock):
    """Ten urgent tickets, of which three were late and one may be. It is the last minute of the month."""
    SLA.objects.update(allowed_percent=10)
    clock.set("2027-01-31T23:59")
    return [resolved(desk.mail, f"2027-01-{day + 10}T09:00", 91 if day < 3 else 90) for day in range(10)]


def test_a_month_is_provisional_until_it_is_over_and_is_closed_once(january, clock):
    close_ended_months()
    assert (month(1).closed, figures(1)) == (False, (10, 3, 1, 1000))
    clock.set("2027-02-01T00:00")
    close_ended_months(), close_ended_months()
    assert (month(1).closed, month(1).penalty, figures(1), month(2).closed) == (True, 1000, (10, 3, 1, 1000), False)
    assert Event.objects.get(name="statement.closed").details == {"penalty": 1000}


LATER = {
    "the contract is edited": lambda api, late: api.patch(
        f"/api/v1/slas/{late.sla_id}/",
        {"penalty": 1, "allowed_percent": 50, "period": "quarter", "target_minutes": 999},
    ),
    "the zone is changed": lambda api, late: api.patch(
        f"/api/v1/calendars/{Calendar.objects.get().pk}/", {"time_zone": "America/Los_Angeles"}
    ),
    "a ticket is reopened and edited": lambda api, late: (
        api.post(f"/api/v1/tickets/{late.pk}/reopen/"),
        api.patch(f"/api/v1/tickets/{late.pk}/", {"priority": 3, "title": "Other"}),
    ),
    "a ticket is reopened and deleted": lambda api, late: (
        api.post(f"/api/v1/tickets/{late.pk}/reopen/"),
        api.delete(f"/api/v1/tickets/{late.pk}/"),
    ),
    "a ticket is imported": lambda api, late: load(
        "tickets", "id,company,priority,opened,resolved\nX,Acme,1,2027-01-05 09:00,2027-01-06 09:00\n"
    ),
}


@pytest.mark.parametrize("happening", LATER)
@pytest.mark.parametrize("chore_was_first", [True, False])
def test_nothing_that_happens_after_a_month_changes_its_statement(january, clock, api, happening, chore_was_first):
    SLA.objects.update(calendar=Calendar.objects.create(name="Always", **dict.fromkeys(DAYS, "00:00-24:00")))
    close_ended_months()
    before = export.download(month(1)).content.replace(b"Provisional", b"Final")
    clock.set("2027-02-01T00:00:05")
    if chore_was_first:
        close_ended_months()
    LATER[happening](api, january[0])
    close_ended_months()
    assert export.download(month(1)).content == before


def test_an_import_says_what_came_too_late_for_a_statement(january, clock):
    clock.set("2027-02-02T00:00")
    assert "is final, and are not added to it: X." in said(LATER["a ticket is imported"](None, None))


def test_a_breach_is_charged_once_and_a_new_one_after_a_reopening_is_charged(january, clock):
    clock.set("2027-02-02T09:00")
    for reopened in (january[0], january[-1]):
        work.reopen(None, reopened)
        clock.set("2027-02-02T12:00")
    clock.set("2027-02-02T15:00")
    for reopened in (january[0], january[-1]):
        work.resolve(None, reopened)
    assert [breach.ticket_id for breach in statements.breaches_of(month(2))] == [january[-1].pk]
    assert figures(2) == (2, 1, 0, 500)


def test_a_quarter_is_charged_in_its_last_month_on_all_three(january, desk, clock):
    SLA.objects.update(period="quarter")
    clock.set("2027-02-01T00:00")
    work.reopen(None, january[0])  # its breach stays in the quarter
    for day in range(10, 20):
        resolved(desk.mail, f"2027-03-{day}T09:00", 10)
    clock.set("2027-04-01T00:00")
    close_ended_months()
    assert [figures(number) for number in (1, 2, 3, 4)] == [(10, 3, 1, 0), (0, 0, 1, 0), (10, 0, 2, 500), (0, 0, 0, 0)]


def test_months_are_cut_in_the_customers_zone_and_a_new_zone_repeats_no_ticket(desk, clock, api):
    sydney = Calendar.objects.create(name="Desk", time_zone="Australia/Sydney", **dict.fromkeys(DAYS, "00:00-24:00"))
    SLA.objects.filter(priority=3).update(calendar=sydney)
    resolved(desk.mail, "2027-01-31T12:00", 59), resolved(desk.mail, "2027-01-31T12:00", 60)
    api.patch(f"/api/v1/calendars/{sydney.pk}/", {"time_zone": "UTC"})
    clock.set("2027-03-01T00:00")
    close_ended_months()
    assert (figures(1)[0], figures(2)[0], month(2).starts_at) == (1, 1, at("2027-01-31T13:00"))


def test_late_responses_have_their_own_line_and_penalty(desk, clock):
    SLA.objects.update(response_minutes=10, response_penalty=70)
    slow, quick = (ticket(desk.mail, priority=1, agent=desk.ann) for _ in range(2))
    work.start(None, quick)
    clock.set("2027-02-01T09:30")
    work.resolve(None, slow), work.resolve(None, quick)
    close_ended_months()
    assert (figures(2, "response"), figures(2)) == ((2, 1, 0, 70), (2, 0, 0, 0))


def test_an_imported_ticket_is_judged_only_on_a_response_that_the_file_tells_of(desk):
    SLA.objects.update(response_minutes=10)
    rows = "".join(
        f"{n},Acme,1,2027-01-05 09:00,{first},2027-01-05 10:00\n"
        for n, first in enumerate(("", "2027-01-05 09:10", "2027-01-05 09:11"))
    )
    load("tickets", f"id,company,priority,opened,responded,resolved\n{rows}")
    assert figures(1, "response") == (2, 1, 0, 500)


def test_a_replay_closes_no_month(january):
    Customer.objects.update(as_of=at("2027-02-10T00:00"))
    statements.bring_up_to_date(Customer.objects.get())
    assert (month(1).closed, figures(1)) == (False, (10, 3, 1, 1000))


def test_in_the_export_users_text_stays_text_and_numbers_stay_numbers(desk, api, pages):
    titles = ["=2*21", "+7 printers", "-old rack", "@desk", " =1", 'Büro, "quoted"']
    Customer.objects.update(name="Acme")
    for title in titles:
        resolved(desk.mail, "2027-01-11T09:00", 100, title=title)
    Customer.objects.update(name="=Acme")
    close_ended_months()
    response = api.get(f"/api/v1/statements/{month(1).pk}/csv/", headers={"Accept": "text/csv"})
    rows = list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))
    assert [row[1] for row in rows[-6:]] == ["'=2*21", "'+7 printers", "'-old rack", "'@desk", "' =1", titles[-1]]
    assert (rows[0], rows[5], str(export.as_cell(Decimal("-12.50")))) == (
        ["Customer", "'=Acme"],
        ["Penalty", "3000.00"],
        "-12.50",
    )
    assert [row["title"] for row in api.get(f"/api/v1/statements/{month(1).pk}/breaches/").json()] == titles
    assert set(Ticket.objects.values_list("title", flat=True)) == set(titles)
    assert pages.get(f"/admin/tickets/statement/{month(1).pk}/csv/").content == response.content
    assert api.get(f"/api/v1/statements/{month(1).pk}/lines/").json()[0]["penalty"] == 3000


def imported(*rows):
    """Each is a number and the day on which an urgent ticket took two hours."""
    lines = "".join(f"{number},Acme,1,{day} 09:00,{day} 11:00\n" for number, day in rows)
    return load("tickets", f"id,company,priority,opened,resolved\n{lines}")


def penalties():
    return [statements.total(statements.lines_of(one)) for one in Statement.objects.order_by("month")]


def test_imported_history_follows_later_contracts_only_when_it_is_restated(desk, api, client, manager, clock):
    clock.set("2027-03-10T00:00")
    client.force_login(manager)
    imported(("A", "2027-01-05"), ("B", "2027-02-05"), ("C", "2027-03-05"))
    assert "Restate imported history" in said(imported(("D", "2027-02-06")))
    api.patch(f"/api/v1/slas/{desk.urgent.pk}/", {"target_minutes": 120})
    assert penalties() == [500, 500, 500]
    assert api.post(f"/api/v1/statements/{month(2).pk}/restate/").json()["penalty"] == 0
    assert (penalties(), figures(2)[0], month(3).closed) == ([500, 0, 0], 2, False)
    assert Event.objects.get(name="statement.restated").details == {"penalty_before": 500}
    client.post(f"/admin/tickets/statement/{month(2).pk}/act/restate/", {"earlier": "on"})
    assert (penalties(), month(1).closed, statements.breaches_of(month(1))) == ([0, 0, 0], True, [])


def test_a_final_month_with_tickets_that_were_made_here_is_never_restated(january, desk, api, clock):
    imported(("A", "2027-01-05"), ("B", "2026-12-05"))
    clock.set("2027-02-02T00:00")
    api.patch(f"/api/v1/slas/{desk.urgent.pk}/", {"target_minutes": 120})
    before = export.download(month(1)).content
    assert api.post(f"/api/v1/statements/{month(1).pk}/restate/").status_code == 409
    assert api.post(f"/api/v1/statements/{Statement.objects.last().pk}/restate/").json()["penalty"] == 0
    assert (export.download(month(1)).content, Ticket.objects.get(number="A").resolution.late) == (before, True)


def test_a_provisional_statement_follows_its_customers_name_and_zone(january, desk, api):
    close_ended_months()
    west = Calendar.objects.create(name="West", time_zone="America/Lima", monday="09:00-17:00")
    api.patch(f"/api/v1/slas/{desk.urgent.pk}/", {"calendar": west.pk})
    assert (month(1).time_zone, month(1).ends_at) == ("America/Lima", at("2027-02-01T05:00"))
    api.patch(f"/api/v1/customers/{desk.customer.pk}/", {"name": "Apex"})
    close_ended_months()
    assert month(1).customer_name == "Apex"


def test_a_target_is_shown_to_the_minute(january, pages):
    SLA.objects.update(target_minutes=1350)
    close_ended_months()
    for path in ("/admin/tickets/sla/", month(1).get_absolute_url()):
        assert "22 h 30 min" in pages.get(path).text
