"""The demo's windows, its freeze and its RFCs. The tables count days from today."""

from datetime import UTC, date, datetime, time, timedelta

from django.utils import timezone

from changes.models import Change, Window
from cmdb.models import Item, ItemClass
from core.demo.tables import SOURCE, Row, by_name, create, first_numbers, link, pick, read, split
from core.models import Team, User

FREEZE = "Security audit freeze"
FREEZE_DAYS = (8, 10)
FROZEN_CLASSES = ("Network", "Database", "Middleware")
LATEST_START = time(22)
OVERRUN_COST = 400
_AS_WRITTEN = (
    "title",
    "duration_minutes",
    "downtime_minutes",
    "failure_percent",
    "rollback_minutes",
    "wait_cost",
    "late_cost",
)


def generate() -> None:
    today = timezone.localdate(timezone=timezone.get_default_timezone())
    windows = _create_windows(today)
    rows = read(__name__, "changes")
    items, teams = by_name(Item), by_name(Team)
    requesters = User.objects.in_bulk(["manager", "integration"], field_name="username")
    changes: dict[str, Change] = {}
    for row, number in zip(rows, first_numbers("changes_change_number", "RFC", len(rows)), strict=True):
        classes = {items[name].item_class_id for name in split(row["items"])}
        rules = [window for window, covered in windows.items() if covered & classes]
        firsts = [changes[title] for title in split(row["after"])]
        change = changes[row["title"]] = _change(row, today, rules, firsts)
        change.number, change.team = number, teams[row["team"]]
        # The online team's release pipeline files its own RFCs.
        change.requested_by = requesters.get("integration" if row["team"] == "Online" else "manager")
    Change.objects.bulk_create(changes.values())
    link(Change.items, ((changes[row["title"]], items[name]) for row in rows for name in split(row["items"])))
    link(Change.after, ((changes[row["title"]], changes[title]) for row in rows for title in split(row["after"])))


def _create_windows(today: date) -> dict[Window, set[int]]:
    """Gives each window with the ids of the item classes that it covers."""
    rows = read(__name__, "windows")
    weekly = [pick(row, "name", "opens", "closes") | {"weekdays": split(row["weekdays"])} for row in rows]
    starts_at, ends_at = (_moment(today, day) for day in FREEZE_DAYS)
    freeze = {"name": FREEZE, "kind": Window.Kind.FREEZE, "starts_at": starts_at, "ends_at": ends_at}
    windows, classes = create(Window, [*weekly, freeze]), by_name(ItemClass)
    names = {row["name"]: split(row["classes"]) for row in rows} | {FREEZE: list(FROZEN_CLASSES)}
    link(Window.item_classes, ((windows[window], classes[name]) for window in names for name in names[window]))
    return {windows[window]: {classes[name].pk for name in names[window]} for window in names}


def _change(row: Row, today: date, rules: list[Window], firsts: list[Change]) -> Change:
    change = Change(source=SOURCE, **pick(row, *_AS_WRITTEN))
    change.duration_minutes = int(row["duration_minutes"])
    change.earliest = _moment(today, int(row["first_day"]))
    change.deadline = _moment(today, int(row["last_day"]), LATEST_START)
    change.requested_start = next(
        start
        for start in _wishes(row, today)
        if start <= change.deadline
        and all(_allows(rule, start, change.duration) for rule in rules)
        and all(first.requested_start and first.requested_start + first.duration <= start for first in firsts)
    )
    if row["pinned"]:
        change.pinned_start = change.requested_start
    if any(rule.kind == Window.Kind.MAINTENANCE for rule in rules):
        change.overrun_cost = OVERRUN_COST
    return change


def _wishes(row: Row, today: date) -> list[datetime]:
    """The requester's hour on each possible day, nearest first to the day that they asked for."""
    asked, hour = row["asked"].split()
    days = sorted(range(int(row["first_day"]), int(row["last_day"]) + 1), key=lambda day: abs(day - int(asked)))
    return [_moment(today, day, time.fromisoformat(hour)) for day in days]


def _allows(window: Window, start: datetime, duration: timedelta) -> bool:
    periods = list(window.periods(start, start + duration))
    return not periods if window.kind == Window.Kind.FREEZE else any(opens == start for opens, _ in periods)


def _moment(today: date, day: int, hour: time = time.min) -> datetime:
    return datetime.combine(today + timedelta(days=day), hour, timezone.get_default_timezone()).astimezone(UTC)
