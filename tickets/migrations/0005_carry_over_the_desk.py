"""What the new columns mean for a desk that is already at work."""

from django.db import migrations
from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.utils import timezone


def carry_over(apps, schema_editor):
    tickets = apps.get_model("tickets", "Ticket").objects
    tickets.filter(status="started").update(worked_since=F("started_at"), work_timed=False)
    tickets.filter(~Q(started_at=None) | ~Q(resolved_at=None)).update(responded_at=Coalesce("started_at", "resolved_at"))
    # Taken up in another system, at no stated time: a response target that is entered later must not count against them.
    tickets.filter(started_at=None).exclude(source="").exclude(status="new").update(responded_at=None, response_timed=False)
    # Minutes other than the defaults were entered by someone.
    apps.get_model("tickets", "Category").objects.exclude(min_minutes=30, max_minutes=90).update(learned=False)
    apps.get_model("tickets", "Skill").objects.filter(learned=True).update(learned_expertise=F("expertise"))
    if tickets.exclude(status="resolved").exists():
        apps.get_model("tickets", "Replan").objects.create(cause="Slackwater was upgraded.", due_at=timezone.now())


class Migration(migrations.Migration):
    dependencies = [("tickets", "0004_responses_shifts_and_statements")]

    operations = [migrations.RunPython(carry_over, migrations.RunPython.noop)]
