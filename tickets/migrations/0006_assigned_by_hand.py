from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("tickets", "0005_carry_over_the_desk")]

    operations = [
        migrations.AddField(
            model_name="ticket",
            name="assigned_by_hand",
            field=models.BooleanField(
                default=False, editable=False, help_text="A person chose its agent, so it waits for their next shift."
            ),
        ),
    ]
