"""Changes and windows."""

from changes.actions import times
from changes.actions.schedules import approve
from changes.models import ApprovalPolicy, Change, Window, WorkType
from cmdb.models import Item
from core.models import Team, User

from .basics import at, run, user


def change(*items, after=(), **fields):
    """An hour of downtime, before Wednesday. It is a standard change, and so needs no votes."""
    defaults = {"title": "Patch", "duration_minutes": 60, "downtime_minutes": 60, "deadline": at("2027-02-02T23:00")}
    defaults |= {"type": "standard", "status": "approved"}
    made = Change.objects.create(**defaults | fields)
    made.items.set(items)
    made.after.set(after)
    return made


def booked(start, *items, **fields):
    made = change(*items, **{"deadline": None} | fields)
    times.book(None, made, start=at(start))
    return made


def policy(name="Board", approvers=(), **fields):
    made = ApprovalPolicy.objects.create(name=name, **{"types": ["normal"]} | fields)
    made.approvers.set(approvers)
    return made


def fresh(row):
    row.refresh_from_db()
    return row


def window(name="Window", items=(), **fields):
    made = Window.objects.create(name=name, **fields)
    made.items.set(items)
    return made


def one_of_each():
    policy()
    change(
        Item.objects.get(name="db"), type="normal", status="requested", work_type=WorkType.objects.create(name="Patch")
    )
    change(
        Item.objects.get(name="db"), team=Team.objects.create(name="Platform"), requested_start=at("2027-02-02T12:00")
    )
    window(items=[Item.objects.get(name="web-1")], weekdays=["mon"], opens="22:00", closes="06:00")
    run("impact")
    approve(user("approver", "first-approver"), run("changes").schedule)


def more_of_each():
    spare = Item.objects.get(name="spare")
    change(spare, team=Team.objects.create(name="Network"))
    change(Item.objects.get(name="shop"), work_type=WorkType.objects.create(name="Release"))
    change(Item.objects.get(name="shop"))
    policy("Second")
    window("Second", items=[spare], weekdays=["mon"], opens="22:00", closes="06:00")
    run("impact")
    approve(User.objects.get(username="first-approver"), run("changes").schedule)
