"""Ticking the steps of a checklist, and handing them on."""

from typing import Any

from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from continuity.models import Incident, IncidentStep, Service
from core import mail
from core.actions.base import Actor, action
from core.actions.inputs import CommentForm
from core.events import emit
from core.models import User

from .incidents import LEADING, LOCK
from .inputs import OwnerForm

Status = IncidentStep.Status


def _is_theirs(user: User, step: IncidentStep) -> bool:
    return user.pk in (step.owner_id, step.incident.lead_id) or user.has_perm(LEADING)


_TICKING: dict[str, Any] = {"permission": "continuity.tick_incidentstep", "owner": _is_theirs, "locks": [LOCK]}


@action(_("Done"), statuses=[Status.TO_DO], inputs=CommentForm, prominent=True, **_TICKING)
def tick(actor: Actor, step: IncidentStep, comment: str = "") -> None:
    """Record that the step is done. It need not be its turn: nobody is held up by another's missing tick."""
    step.status, step.done_at, step.done_by, step.comment = Status.DONE, timezone.now(), actor, comment
    _record(actor, step, "step_ticked", step.site_id)


def _why_not_untick(actor: Actor, step: IncidentStep) -> str | None:
    if step.incident.status == Incident.Status.CLOSED:
        return gettext("%s is closed.") % step.incident
    if step.done_at and step.done_at < step.incident.revised_at:
        return gettext("The checklist has since been worked out again, and counts on this step.")
    return None


@action(
    _("Undo"),
    statuses=[Status.DONE],
    obstacle=_why_not_untick,
    told=lambda step: gettext("“%s” is no longer ticked.") % step,
    **_TICKING,
)
def untick(actor: Actor, step: IncidentStep) -> None:
    """Take back a tick that was set by mistake."""
    step.status, step.done_at, step.done_by, step.comment = Status.TO_DO, None, None, ""
    _record(actor, step, "step_unticked", step.origin_id)


@action(
    _("Hand on"),
    permission=LEADING,
    statuses=[Status.TO_DO],
    locks=[LOCK],
    inputs=OwnerForm,
    page=True,
    told=lambda step: gettext("“%(step)s” now belongs to %(owner)s.") % {"step": step, "owner": step.owner},
)
def assign(actor: Actor, step: IncidentStep, owner: User) -> None:
    """Give the step to another owner, who is told by e-mail."""
    step.owner = owner
    step.save()
    emit(step.incident.event_name("step_assigned"), step, actor)
    body = gettext("Step %(number)d is now yours: %(step)s.") % {"number": step.number, "step": step}
    mail.notify([owner], str(step.incident), body, step.incident.get_absolute_url())


def _record(actor: Actor, step: IncidentStep, event: str, whereabouts: int | None) -> None:
    step.save()
    if step.kind in step.TRAVELS and step.service_id and not step.incident.drill:
        home = step.incident.steps.filter(service=step.service_id).earliest("number").origin_id
        # Somebody may have made the emergency site its current one meanwhile.
        current = step.service and step.service.current_site_id
        moved_to = None if whereabouts == (current or home) else whereabouts
        Service.objects.filter(pk=step.service_id).update(moved_to=moved_to, updated_at=timezone.now())
    emit(step.incident.event_name(event), step, actor)
