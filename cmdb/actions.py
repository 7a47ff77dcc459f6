"""Changes to processes and to what is known of their demand."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from cmdb.models import Process, ProcessStep, RunningReport, Uplift
from core.actions.base import Actor, require
from core.events import emit


def uplift_saved(actor: Actor, uplift: Uplift, created: bool) -> None:
    emit("demand.uplift_changed", uplift, actor, deleted=False)


@transaction.atomic
def delete_uplift(actor: Actor, uplift: Uplift) -> None:
    require(actor, "cmdb.delete_uplift")
    emit("demand.uplift_changed", uplift, actor, deleted=True)
    uplift.delete()


def delete_step(actor: Actor, step: ProcessStep) -> None:
    require(actor, "cmdb.delete_processstep")
    heir = step.others().filter(branch=step.branch, choice=step.choice).first() if step.branch else None
    with transaction.atomic():
        if heir and heir.share_percent is None:
            heir.share_percent = step.share_percent
            heir.save(update_fields=["share_percent"])
        step.delete()


def report_running(actor: Actor, process: Process, instances: Iterable[Mapping[str, Any]]) -> RunningReport:
    require(actor, "cmdb.change_process")
    by_age: Counter[float] = Counter()
    for group in instances:
        by_age[group["age_seconds"]] += group["count"]
    groups = [{"age_seconds": age, "count": count} for age, count in sorted(by_age.items()) if count]
    values = {"reported_at": timezone.now(), "instances": groups}
    return RunningReport.objects.update_or_create(process=process, defaults=values)[0]
