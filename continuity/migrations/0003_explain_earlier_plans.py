"""Earlier plans kept only digests of what they assumed. Their runs still have the problem, which names it all.

Services need nothing: `sites` now means the sites allowed by hand, and without needs those are the only ones.
"""

import json

from django.db import migrations


def fill_in(apps, schema_editor):
    documents = apps.get_model("core", "RunDocument").objects
    for plan in apps.get_model("continuity", "Plan").objects.iterator():
        problem = json.loads(documents.get(run_id=plan.run_id, name="problem").text)
        plan.assumptions = {
            part: {
                entry["id"]: {field: value for field, value in entry.items() if value is not None}
                for entry in problem[part]
            }
            for part in ("sites", "services", "scenarios")
        }
        plan.responses = [response | {"late": []} for response in plan.responses]
        plan.worst_cost = max((response["cost"] for response in plan.responses), default=0)
        plan.save()


class Migration(migrations.Migration):
    dependencies = [("continuity", "0002_needs_options_and_incidents")]

    operations = [migrations.RunPython(fill_in, migrations.RunPython.noop)]
