"""Items, processes and their demand."""

from datetime import timedelta
from types import SimpleNamespace

from cmdb.models import Demand, Item, ItemClass, Pool, Process, ProcessStep, Relation, Uplift

from .basics import at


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


def uplift(percent, start, end, *processes, name="Sale"):
    made = Uplift.objects.create(name=name, percent=percent, starts_at=at(start), ends_at=at(end))
    made.processes.set(processes)
    return made


def one_of_each():
    uplift(50, "2027-02-06T00:00", "2027-02-07T00:00", shop().orders)


def more_of_each():
    spare = item("spare", needs=[Item.objects.get(name="db")])
    ItemClass.objects.create(name="Switch")
    uplift(-20, "2027-02-07T00:00", "2027-02-08T00:00", name="Strike")
    Pool.objects.create(item=spare).members.set(Item.objects.filter(name__startswith="web"))
    ProcessStep.objects.create(process=Process.objects.create(name="Returns", penalty=1), item=spare)
