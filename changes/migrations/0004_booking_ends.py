from datetime import timedelta

from django.db import migrations


def hold_until_the_work_ends(apps, schema_editor):
    """Changes that were scheduled or running get the end of their booking."""
    for change in apps.get_model("changes", "Change").objects.exclude(planned_start=None):
        change.planned_end = (change.started_at or change.planned_start) + timedelta(minutes=change.duration_minutes)
        change.save(update_fields=["planned_end"])
    # They lack the spread and the graph, and are worked out again when they are next needed.
    apps.get_model("changes", "ImpactCost").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("changes", "0003_lifecycle_and_bundles")]

    operations = [migrations.RunPython(hold_until_the_work_ends, migrations.RunPython.noop)]
