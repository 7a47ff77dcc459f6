"""Changes and windows."""

from changes.actions import approve
from changes.models import Change, Window
from cmdb.models import Item
from core.models import Team, User

from .basics import at, run, user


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


def one_of_each():
    change(
        Item.objects.get(name="db"), team=Team.objects.create(name="Platform"), requested_start=at("2027-02-02T12:00")
    )
    window(items=[Item.objects.get(name="web-1")], weekdays=["mon"], opens="22:00", closes="06:00")
    run("impact")
    approve(user("approver", "first-approver"), run("changes").schedule)


def more_of_each():
    spare = Item.objects.get(name="spare")
    change(spare, team=Team.objects.create(name="Network"))
    window("Second", items=[spare], weekdays=["mon"], opens="22:00", closes="06:00")
    run("impact")
    approve(User.objects.get(username="first-approver"), run("changes").schedule)
