"""What the entries of a problem hold beyond their items and teams, and what they need not hold."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from django.utils.translation import gettext as _

from changes.models import Change

from .entries import Entry


def add_holds(
    entries: dict[str, Entry], carried: Mapping[str, Sequence[Change]], kin: set[tuple[int, int]]
) -> dict[str, str]:
    """A person works on one change at a time, and so does a parent with its child, unless both are pinned.

    Returns what each id that is held stands for.
    """
    ties: dict[str, str] = {}
    users: dict[int, list[str]] = defaultdict(list)
    names = {}
    for key, entry in entries.items():
        assignees = {f"@{change.assignee}": change.assignee for change in carried[key] if change.assignee}
        ties |= {tie: _("%s can work on one change at a time.") % name for tie, name in assignees.items()}
        entry["holds"] = list(assignees)
        for item in {item for change in carried[key] for item in change.items.all()}:
            users[item.pk].append(key)
            names[item.pk] = item.name
    for parent, child in sorted(kin):
        keys = list(dict.fromkeys([*users[parent], *users[child]]))
        if len(keys) < 2 or not users[parent] or not users[child]:
            continue
        movable = [key for key in keys if "pinned" not in entries[key]]
        words = {"parent": names[parent], "child": names[child]}
        # Each pin has a tie of its own, so that pins do not exclude each other.
        for pin in [key for key in keys if key not in movable] or [""]:
            tie = f"{names[parent]} → {names[child]} {pin}".strip()
            ties[tie] = _("%(parent)s depends on %(child)s, so they are not changed at once.") % words
            for key in filter(None, [*movable, pin]):
                entries[key]["holds"].append(tie)
    return ties


def accept_as_facts(under_way: Sequence[tuple[Change, Entry]], *, as_one: bool) -> None:
    """Work under way is a fact even where it breaks a rule, and must not make all planning impossible.

    What several hold is left to the one that runs longest, and a team counts only as many as it may run. With
    `as_one`, for changes that together cause an outage, the longest holds the items of all.
    """
    longest_first = sorted(under_way, key=lambda pair: -pair[1]["duration"])
    if as_one:
        longest_first[0][1]["items"] = list(dict.fromkeys(name for _, entry in under_way for name in entry["items"]))
    held: dict[str, set[str]] = {"items": set(), "holds": set()}
    running: Counter[str] = Counter()
    bundles_counted = set()
    for change, entry in longest_first:
        # Its outage is no longer a choice.
        entry |= {"downtime": [[0, 1.0]], "wait_cost": 0.0}
        for field, names in held.items():
            entry[field] = [name for name in entry[field] if name not in names]
            names.update(entry[field])
        if team := change.team:
            counted = change.bundle_id and (change.bundle_id, team.pk) in bundles_counted
            if counted or running[team.name] >= team.change_capacity:
                del entry["team"]
            else:
                running[team.name] += 1
                bundles_counted.add((change.bundle_id, team.pk))


def holding_nothing(entry: Entry) -> Entry:
    without_teams = {field: entry[field] for field in entry if field not in ("team", "other_teams")}
    return without_teams | {"items": [], "holds": []}
