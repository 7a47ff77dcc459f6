"""What stands in for what a file lacks. It goes only into new rows, so whatever is edited later stays."""

from django.utils.translation import gettext as _

from core import wording
from core.models import Customer
from tickets.models import SLA, Category, Priority

CUSTOMER = "Our organisation"
PRIORITY = Priority.MODERATE
ALLOWED_PERCENT = 10
HOURS_AND_PENALTY = {
    Priority.CRITICAL: (4, 500),
    Priority.HIGH: (8, 250),
    Priority.MODERATE: (72, 100),
    Priority.LOW: (120, 50),
    Priority.PLANNING: (240, 10),
}


def title() -> str:
    return _("(no title)")


def sla(customer: Customer, priority: int, source: str) -> SLA:
    hours, penalty = HOURS_AND_PENALTY[Priority(priority)]
    return SLA(
        customer=customer,
        priority=priority,
        target_minutes=hours * 60,
        allowed_percent=ALLOWED_PERCENT,
        penalty=penalty,
        source=source,
    )


def describe_slas(slas: list[SLA]) -> str:
    terms = {
        sla.priority: f"P{sla.priority} {wording.duration(sla.target)} ({wording.money(sla.penalty)})" for sla in slas
    }
    return _(
        "Default SLAs for %(customers)s, with the penalty for a breach: %(terms)s. "
        "The clock runs day and night, and %(allowed)d%% of a month’s tickets may miss the target for free. "
        "Once you have entered the real terms, “Restate imported history” on a statement applies them to the past."
    ) % {
        "customers": wording.listing(dict.fromkeys(f"“{sla.customer}”" for sla in slas)),
        "terms": ", ".join(terms[priority] for priority in sorted(terms)),
        "allowed": ALLOWED_PERCENT,
    }


def describe_effort() -> str:
    usual = Category()
    words = {"least": usual.min_minutes, "most": usual.max_minutes}
    return _("Default effort for each new category: %(least)d to %(most)d minutes of work a ticket.") % words
