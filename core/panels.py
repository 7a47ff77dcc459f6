"""What the home page's panels share."""

from typing import Any

from core.models import Proposal


def standing(model: type[Proposal]) -> dict[str, Any]:
    """The proposal that waits and the one in force; `shown` is the one that needs attention."""
    current = model._default_manager.filter(status__in=[Proposal.Status.PROPOSED, Proposal.Status.IN_FORCE])
    by_status = {proposal.status: proposal for proposal in current}
    proposed, in_force = by_status.get(Proposal.Status.PROPOSED), by_status.get(Proposal.Status.IN_FORCE)
    return {"proposed": proposed, "in_force": in_force, "shown": proposed or in_force}
