"""Lifting a manager's override of what is learned."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from core.actions.base import Action, Actor
from tickets.models import QUEUES, Category, Skill

from .replanning import outdate


def learn(actor: Actor, row: Category | Skill) -> None:
    """Lift the override: take what the resolved tickets show, now and from now on."""
    row.learned = True
    if isinstance(row, Skill):
        row.expertise = row.expertise if row.learned_expertise is None else row.learned_expertise
    else:
        if row.learned_max_minutes is None:
            # Nothing better is known yet, so these stand until there is.
            row.learned_min_minutes, row.learned_max_minutes = row.min_minutes, row.max_minutes
        row.min_minutes, row.max_minutes = row.learned_minutes
        row.has_news = True
    row.save()
    outdate(_("%s was edited.") % row)


def _lifting(model: str) -> Action:
    def obstacle(actor: Actor, row: Any) -> str | None:
        return _("%s is already learned from resolved tickets.") % row if row.learned else None

    return Action(
        learn,
        _("Lift the override"),
        f"tickets.change_{model}",
        locks=[QUEUES],
        obstacle=obstacle,
        told=lambda row: _("%s now follows the resolved tickets.") % row,
        event=f"{model}.override_lifted",
    )


learn_effort, learn_expertise = _lifting("category"), _lifting("skill")
