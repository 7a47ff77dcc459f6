from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("changes", "0004_booking_ends")]

    operations = [
        migrations.AddField("impactcost", "basis", models.CharField(default="", editable=False, max_length=64)),
    ]
