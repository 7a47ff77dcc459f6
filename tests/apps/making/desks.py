"""Agents, SLAs and tickets."""

from datetime import timedelta
from types import SimpleNamespace

from core.actions.tokens import issue_token
from core.models import Calendar, Customer, User
from tickets.accounts.statements import close_ended_months
from tickets.models import SLA, Absence, Agent, Category, Skill, Ticket

from .basics import at, run, user


def agent(name, account=None, **expertise):
    made = Agent.objects.create(name=name, user=account)
    for category, level in expertise.items():
        Skill.objects.create(agent=made, category=Category.objects.get(name=category), expertise=level)
    return made


def desk():
    """Every ticket takes an hour. Ann knows mail, Bob networks. Priority 1 has 90 minutes, priority 3 a day."""
    customer = Customer.objects.create(name="Acme")
    urgent = SLA.objects.create(customer=customer, priority=1, target_minutes=90, allowed_percent=0, penalty=500)
    SLA.objects.create(customer=customer, priority=3, target_minutes=24 * 60, allowed_percent=0, penalty=10)
    mail, network = (Category.objects.create(name=name, min_minutes=60, max_minutes=60) for name in ("mail", "network"))
    ann, bob = agent("Ann", user("agent", "ann"), mail=1), agent("Bob", user("agent", "bob"), network=1)
    return SimpleNamespace(customer=customer, urgent=urgent, mail=mail, network=network, ann=ann, bob=bob)


def ticket(category, **fields):
    status = "queued" if fields.get("agent") else "new"
    defaults = {"title": "Help", "customer": Customer.objects.get(name="Acme"), "status": status}
    return Ticket.objects.create(category=category, **defaults | fields)


def absence(agent, start="2027-02-01T00:00", end="2027-02-08T00:00"):
    return Absence.objects.create(agent=agent, starts_at=at(start), ends_at=at(end))


def resolved(category, opened, minutes, **fields):
    """A ticket of priority 1 that took this long."""
    done = {"status": "resolved", "resolved_at": at(opened) + timedelta(minutes=minutes), "priority": 1}
    return ticket(category, opened_at=at(opened), **done | fields)


def one_of_each():
    people = desk()
    Calendar.objects.create(name="Office", monday="09:00-17:00")
    ticket(people.mail)
    resolved(people.mail, "2027-01-11T09:00", 120, agent=people.ann)
    absence(people.bob, "2027-03-01T00:00", "2027-03-02T00:00")
    close_ended_months()
    run("tickets")
    issue_token(None, people.ann.user)


def more_of_each():
    Customer.objects.create(name="Other")
    Calendar.objects.create(name="Weekend", sunday="09:00-17:00")
    absence(Agent.objects.get(name="Ann"), "2027-03-01T00:00", "2027-03-02T00:00")
    ticket(Category.objects.get(name="mail"))
    run("tickets")
    issue_token(None, User.objects.get(username="bob"))
