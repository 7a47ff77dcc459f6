"""Small companies whose right answers can be worked out by hand."""

import threading
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

from django.contrib.auth.models import Group
from django.db import connection
from rest_framework.test import APIClient

from changes.actions import approve
from changes.models import Change, Schedule, Window
from cmdb.models import Demand, Item, ItemClass, Pool, Process, ProcessStep, Relation, Site
from continuity.models import Scenario, Service
from core.actions.runs import request_run
from core.actions.tokens import issue_token
from core.models import Calendar, Customer, Team, User
from core.runs.execution import execute
from tickets.models import SLA, Agent, Category, Skill, Ticket


def at(text):
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def user(role, name=None):
    made = User.objects.create_user(name or role.split()[-1])
    made.groups.add(Group.objects.get(name=role))
    return made


def api_client(caller):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {issue_token(None, caller)}")
    return client


def run(kind, expect="succeeded", **options):
    made = request_run(None, kind, **options)
    execute(made.pk)
    made.refresh_from_db()
    assert made.status == expect, made.error
    return made


def item(name, needs=()):
    made = Item.objects.create(name=name, item_class=ItemClass.objects.get_or_create(name="Server")[0])
    for target in needs:
        Relation.objects.create(item=made, target=target)
    return made


def demand(process, arrivals_at, until="2027-02-01T09:00", hours=24 * 7):
    starts = [at(until) - timedelta(hours=back) for back in range(1, hours + 1)]
    Demand.objects.bulk_create(
        Demand(process=process, starts_at=start, minutes=60, arrivals=arrivals_at(start)) for start in starts
    )


def shop():
    """Orders need the database and one of two web servers. 100 arrive in each hour, but 10 at 03:00 and 20 at 04:00."""
    database, web1, web2 = item("db"), item("web-1"), item("web-2")
    front = item("shop", needs=[database])
    Pool.objects.create(item=front, at_least=1).members.set([web1, web2])
    orders = Process.objects.create(name="Orders", penalty=2)
    ProcessStep.objects.create(process=orders, item=front)
    demand(orders, lambda start: {3: 10, 4: 20}.get(start.hour, 100))
    return SimpleNamespace(db=database, web1=web1, web2=web2, front=front, orders=orders)


def change(*items, after=(), **fields):
    """An hour of downtime, before Wednesday."""
    defaults = {"title": "Patch", "duration_minutes": 60, "downtime_minutes": 60, "deadline": at("2027-02-02T23:00")}
    made = Change.objects.create(**defaults | fields)
    made.items.set(items)
    made.after.set(after)
    return made


def window(name="Window", items=(), **fields):
    made = Window.objects.create(name=name, **fields)
    made.items.set(items)
    return made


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


def sites():
    """Pay runs in North, which is lost one year in five. South as a standby (30) beats activating it (0.2 × 500)."""
    north = Site.objects.create(name="North", setup_cost=10, recourse_cost=500)
    south = Site.objects.create(name="South", setup_cost=30, recourse_cost=500)
    pay = Service.objects.create(name="Pay", current_site=north)
    pay.sites.set([north, south])
    vault = Service.objects.create(name="Vault", current_site=north)
    vault.sites.set([north])
    flood = Scenario.objects.create(name="Flood", probability_percent=20)
    flood.down.set([north])
    return SimpleNamespace(north=north, south=south, pay=pay, flood=flood)


def everything():
    """At least one row of every kind."""
    estate, people = shop(), desk()
    sites()
    Calendar.objects.create(name="Office", monday="09:00-17:00")
    change(estate.db, team=Team.objects.create(name="Platform"), requested_start=at("2027-02-02T12:00"))
    window(items=[estate.web1], weekdays=["mon"], opens="22:00", closes="06:00")
    ticket(people.mail)
    for kind in ("impact", "changes", "tickets", "contingency"):
        run(kind)
    approve(user("approver", "first-approver"), Schedule.objects.get())
    issue_token(None, people.ann.user)


def side_by_side(*jobs):
    """Run each job on its own connection, and return what each gave or raised."""
    outcomes = [None] * len(jobs)

    def work(index):
        try:
            outcomes[index] = jobs[index]()
        except Exception as error:
            outcomes[index] = error
        finally:
            connection.close()

    threads = [threading.Thread(target=work, args=[index]) for index in range(len(jobs))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return outcomes


def more_of_everything():
    """After `everything`: at least two rows of every kind."""
    spare = item("spare", needs=[Item.objects.get(name="db")])
    ItemClass.objects.create(name="Switch")
    Pool.objects.create(item=spare).members.set(Item.objects.filter(name__startswith="web"))
    ProcessStep.objects.create(process=Process.objects.create(name="Returns", penalty=1), item=spare)
    Customer.objects.create(name="Other")
    Calendar.objects.create(name="Weekend", sunday="09:00-17:00")
    change(spare, team=Team.objects.create(name="Network"))
    window("Second", items=[spare], weekdays=["mon"], opens="22:00", closes="06:00")
    ticket(Category.objects.get(name="mail"))
    Scenario.objects.create(name="Fire", probability_percent=1).down.set(Site.objects.all())
    for kind in ("impact", "changes", "tickets", "contingency"):
        run(kind)
    approve(User.objects.get(username="first-approver"), Schedule.objects.first())
    issue_token(None, User.objects.get(username="bob"))
