"""Changes of state of contingency plans."""

from continuity.models import Plan
from continuity.terms import why_stale
from core.actions.proposals import decisions
from core.errors import Stale


def _put_in_force(plan: Plan) -> None:
    if cause := why_stale(plan.assumptions):
        raise Stale(cause)


approve, reject = decisions(Plan, _put_in_force)
