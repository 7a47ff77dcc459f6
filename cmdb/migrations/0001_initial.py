import core.models.fields
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('pghistory', '0007_auto_20250421_0444'),
    ]

    operations = [
        migrations.CreateModel(
            name='Process',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('description', models.TextField(blank=True)),
                ('penalty', models.DecimalField(decimal_places=4, help_text='What one failed or late instance, such as one order, costs the business.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='loss for each instance')),
                ('queuing', models.BooleanField(default=False, help_text='Instances wait for a down item, and are lost only if they then take too long.', verbose_name='waits out an outage')),
                ('max_minutes', models.PositiveIntegerField(blank=True, help_text='The longest that a waiting instance may take from start to end.', null=True, validators=[django.core.validators.MaxValueValidator(527040)], verbose_name='minutes allowed')),
            ],
            options={
                'verbose_name': 'business process',
                'verbose_name_plural': 'business processes',
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='cmdb_process_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(('penalty__gte', 0)), name='cmdb_process_penalty', violation_error_message='A loss cannot be negative.'), models.CheckConstraint(condition=models.Q(('queuing', False), ('max_minutes__isnull', False), _connector='OR'), name='cmdb_process_queuing', violation_error_message='A process that waits out an outage needs the minutes allowed (max_minutes).')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_processevent" ("description", "external_id", "id", "max_minutes", "name", "penalty", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "queuing", "source") VALUES (NEW."description", NEW."external_id", NEW."id", NEW."max_minutes", NEW."name", NEW."penalty", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."queuing", NEW."source"); RETURN NULL;', hash='5b723c465f89b0b83965977c864ad5f963c08e23', operation='INSERT', pgid='pgtrigger_insert_insert_bac26', table='cmdb_process', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."max_minutes" IS DISTINCT FROM (NEW."max_minutes") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."penalty" IS DISTINCT FROM (NEW."penalty") OR OLD."queuing" IS DISTINCT FROM (NEW."queuing") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "cmdb_processevent" ("description", "external_id", "id", "max_minutes", "name", "penalty", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "queuing", "source") VALUES (NEW."description", NEW."external_id", NEW."id", NEW."max_minutes", NEW."name", NEW."penalty", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."queuing", NEW."source"); RETURN NULL;', hash='89f5ec0f99a591c8f6562558cf7180b60487dcfa', operation='UPDATE', pgid='pgtrigger_update_update_ed216', table='cmdb_process', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_processevent" ("description", "external_id", "id", "max_minutes", "name", "penalty", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "queuing", "source") VALUES (OLD."description", OLD."external_id", OLD."id", OLD."max_minutes", OLD."name", OLD."penalty", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."queuing", OLD."source"); RETURN NULL;', hash='4178e65e5de53f3099146f7f165db31e993b0347', operation='DELETE', pgid='pgtrigger_delete_delete_4b589', table='cmdb_process', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='ItemClass',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
            ],
            options={
                'verbose_name_plural': 'item classes',
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='cmdb_itemclass_external_id', violation_error_message='This source already has a record with this id.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_itemclassevent" ("external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."source"); RETURN NULL;', hash='44bbff51621e16ba75e589219242925a759a872d', operation='INSERT', pgid='pgtrigger_insert_insert_35962', table='cmdb_itemclass', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "cmdb_itemclassevent" ("external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."source"); RETURN NULL;', hash='72a471dd8f03768910227d62ba40aaf27159e460', operation='UPDATE', pgid='pgtrigger_update_update_548a2', table='cmdb_itemclass', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_itemclassevent" ("external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (OLD."external_id", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."source"); RETURN NULL;', hash='a25b48073ebbe372a4eb054a9973f6d99baab294', operation='DELETE', pgid='pgtrigger_delete_delete_2ac9a', table='cmdb_itemclass', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Site',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('region', models.CharField(blank=True, max_length=200)),
                ('setup_cost', models.DecimalField(decimal_places=2, default=0, help_text='The cost of making this site ready in advance, for one year.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='set-up cost')),
                ('recourse_cost', models.DecimalField(decimal_places=2, default=0, help_text='The cost of activating it in an emergency if it is not ready.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='emergency cost')),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='cmdb_site_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(('recourse_cost__gte', 0), ('setup_cost__gte', 0)), name='cmdb_site_costs', violation_error_message='A cost cannot be negative.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_siteevent" ("external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recourse_cost", "region", "setup_cost", "source") VALUES (NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."recourse_cost", NEW."region", NEW."setup_cost", NEW."source"); RETURN NULL;', hash='82ed7862ad9337d423b526c5c31241694562bcb8', operation='INSERT', pgid='pgtrigger_insert_insert_1af92', table='cmdb_site', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."recourse_cost" IS DISTINCT FROM (NEW."recourse_cost") OR OLD."region" IS DISTINCT FROM (NEW."region") OR OLD."setup_cost" IS DISTINCT FROM (NEW."setup_cost") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "cmdb_siteevent" ("external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recourse_cost", "region", "setup_cost", "source") VALUES (NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."recourse_cost", NEW."region", NEW."setup_cost", NEW."source"); RETURN NULL;', hash='64ae1b0df36c6428564a75ed711209ad36e674b8', operation='UPDATE', pgid='pgtrigger_update_update_a5b46', table='cmdb_site', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_siteevent" ("external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recourse_cost", "region", "setup_cost", "source") VALUES (OLD."external_id", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."recourse_cost", OLD."region", OLD."setup_cost", OLD."source"); RETURN NULL;', hash='ac851d1b40eb2507673189a148b52208ea6a7666', operation='DELETE', pgid='pgtrigger_delete_delete_f6fd9', table='cmdb_site', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Demand',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('starts_at', models.DateTimeField(validators=[core.models.fields.validate_year], verbose_name='from')),
                ('minutes', models.PositiveIntegerField(help_text='The length of the interval.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)])),
                ('arrivals', models.FloatField(validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(1000000000000.0)])),
                ('generated', models.BooleanField(default=False, editable=False, help_text='Made up for the demo; an import of real demand replaces it.')),
                ('process', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='demand', to='cmdb.process')),
            ],
            options={
                'verbose_name': 'demand interval',
                'verbose_name_plural': 'demand',
                'ordering': ['process_id', 'starts_at'],
                'constraints': [models.UniqueConstraint(fields=('process', 'starts_at'), name='cmdb_demand_once'), models.CheckConstraint(condition=models.Q(('arrivals__gte', 0), ('arrivals__lte', 1000000000000.0), ('minutes__gte', 1)), name='cmdb_demand_amounts', violation_error_message='Demand needs a length, and arrivals that are not negative.')],
            },
        ),
        migrations.CreateModel(
            name='ProcessEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('description', models.TextField(blank=True)),
                ('penalty', models.DecimalField(decimal_places=4, help_text='What one failed or late instance, such as one order, costs the business.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='loss for each instance')),
                ('queuing', models.BooleanField(default=False, help_text='Instances wait for a down item, and are lost only if they then take too long.', verbose_name='waits out an outage')),
                ('max_minutes', models.PositiveIntegerField(blank=True, help_text='The longest that a waiting instance may take from start to end.', null=True, validators=[django.core.validators.MaxValueValidator(527040)], verbose_name='minutes allowed')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_description_penalty_queuing_max_minutes_events', to='cmdb.process')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='0f96d94e565837bf7387546f826ef5a2a3a7c2b4', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_74bf7', table='cmdb_processevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ItemClassEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_events', to='cmdb.itemclass')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='c5aa0a8c86206f38609bde47084b78de94c228f8', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_4121b', table='cmdb_itemclassevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='Item',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('serial', models.CharField(blank=True, max_length=200)),
                ('description', models.TextField(blank=True)),
                ('call_seconds', models.DecimalField(decimal_places=3, default=0, help_text='How long a process spends in this item. If it calls other items, their sum is used instead.', max_digits=10, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='seconds for one call')),
                ('item_class', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='items', to='cmdb.itemclass', verbose_name='class')),
                ('site', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='items', to='cmdb.site')),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='cmdb_item_external_id', violation_error_message='This source already has a record with this id.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_itemevent" ("call_seconds", "description", "external_id", "id", "item_class_id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "serial", "site_id", "source") VALUES (NEW."call_seconds", NEW."description", NEW."external_id", NEW."id", NEW."item_class_id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."serial", NEW."site_id", NEW."source"); RETURN NULL;', hash='47400ec167ea92ab7c529d2d10d935800c86c736', operation='INSERT', pgid='pgtrigger_insert_insert_965ff', table='cmdb_item', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."call_seconds" IS DISTINCT FROM (NEW."call_seconds") OR OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."item_class_id" IS DISTINCT FROM (NEW."item_class_id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."serial" IS DISTINCT FROM (NEW."serial") OR OLD."site_id" IS DISTINCT FROM (NEW."site_id") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "cmdb_itemevent" ("call_seconds", "description", "external_id", "id", "item_class_id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "serial", "site_id", "source") VALUES (NEW."call_seconds", NEW."description", NEW."external_id", NEW."id", NEW."item_class_id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."serial", NEW."site_id", NEW."source"); RETURN NULL;', hash='c0c70c199fca6cf26d6bb2ebff9f9649c82dbe90', operation='UPDATE', pgid='pgtrigger_update_update_6a287', table='cmdb_item', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_itemevent" ("call_seconds", "description", "external_id", "id", "item_class_id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "serial", "site_id", "source") VALUES (OLD."call_seconds", OLD."description", OLD."external_id", OLD."id", OLD."item_class_id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."serial", OLD."site_id", OLD."source"); RETURN NULL;', hash='d9c4cdde99b5032da28cf8a10cea721922814737', operation='DELETE', pgid='pgtrigger_delete_delete_6f274', table='cmdb_item', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='SiteEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('region', models.CharField(blank=True, max_length=200)),
                ('setup_cost', models.DecimalField(decimal_places=2, default=0, help_text='The cost of making this site ready in advance, for one year.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='set-up cost')),
                ('recourse_cost', models.DecimalField(decimal_places=2, default=0, help_text='The cost of activating it in an emergency if it is not ready.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='emergency cost')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_region_setup_cost_recourse_cost_events', to='cmdb.site')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='54de1da09337d55a4cdd44ceb34d99568ada3f4c', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_ba779', table='cmdb_siteevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ItemEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('serial', models.CharField(blank=True, max_length=200)),
                ('description', models.TextField(blank=True)),
                ('call_seconds', models.DecimalField(decimal_places=3, default=0, help_text='How long a process spends in this item. If it calls other items, their sum is used instead.', max_digits=10, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='seconds for one call')),
                ('item_class', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.itemclass', verbose_name='class')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_item_class_site_serial_description_call_seconds_events', to='cmdb.item')),
                ('site', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='861eab8cfac68ea5dfe2dbf198b33d0d506f8c65', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_4cbe5', table='cmdb_itemevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='Pool',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at_least', models.PositiveSmallIntegerField(default=1, help_text='How many members must be up.', validators=[django.core.validators.MinValueValidator(1)])),
                ('item', models.ForeignKey(help_text='The item that relies on it.', on_delete=django.db.models.deletion.CASCADE, related_name='pools', to='cmdb.item')),
                ('members', models.ManyToManyField(related_name='member_of', to='cmdb.item')),
            ],
            options={
                'verbose_name': 'redundancy pool',
                'ordering': ['item_id', 'id'],
                'constraints': [models.CheckConstraint(condition=models.Q(('at_least__gte', 1)), name='cmdb_pool_at_least_one', violation_error_message='At least one member must be needed.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_poolevent" ("at_least", "id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."at_least", NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'insert\', NEW."id"); RETURN NULL;', hash='14a28c4c75e6cda9ca6726dc01fe844d86e6e4eb', operation='INSERT', pgid='pgtrigger_insert_insert_74ffb', table='cmdb_pool', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD.* IS DISTINCT FROM NEW.*)', func='INSERT INTO "cmdb_poolevent" ("at_least", "id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."at_least", NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'update\', NEW."id"); RETURN NULL;', hash='fa0ee85735292fc6c461f5b70b1ff1cf228e8c88', operation='UPDATE', pgid='pgtrigger_update_update_8a8b0', table='cmdb_pool', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_poolevent" ("at_least", "id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."at_least", OLD."id", OLD."item_id", _pgh_attach_context(), NOW(), \'delete\', OLD."id"); RETURN NULL;', hash='131fa726b3ee1c6d5d4b7733c3debb831c27ccff', operation='DELETE', pgid='pgtrigger_delete_delete_91c3a', table='cmdb_pool', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='ProcessStep',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('position', models.PositiveSmallIntegerField(default=0, help_text='The order of the steps, lowest first.')),
                ('item', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='process_steps', to='cmdb.item')),
                ('process', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='steps', to='cmdb.process')),
            ],
            options={
                'verbose_name': 'step',
                'ordering': ['process_id', 'position', 'id'],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_processstepevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "process_id") VALUES (NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."position", NEW."process_id"); RETURN NULL;', hash='ef4b441890b8f2c768a2a23bf35b98f2ff7acd4f', operation='INSERT', pgid='pgtrigger_insert_insert_39e81', table='cmdb_processstep', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD.* IS DISTINCT FROM NEW.*)', func='INSERT INTO "cmdb_processstepevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "process_id") VALUES (NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."position", NEW."process_id"); RETURN NULL;', hash='193c4ffdb766e3a0ca09828e9cfd2088cb21a9ce', operation='UPDATE', pgid='pgtrigger_update_update_a03b6', table='cmdb_processstep', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_processstepevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "process_id") VALUES (OLD."id", OLD."item_id", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."position", OLD."process_id"); RETURN NULL;', hash='5740eb0ba70f64eddcb67f920136706c72d874ff', operation='DELETE', pgid='pgtrigger_delete_delete_22379', table='cmdb_processstep', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Relation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('kind', models.CharField(choices=[('needs', 'needs'), ('calls', 'calls')], default='needs', help_text='An item is down while anything it needs is down. What it calls matters only during that call.', max_length=10)),
                ('position', models.PositiveSmallIntegerField(default=0, help_text='The order of calls, lowest first.')),
                ('item', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='relations', to='cmdb.item')),
                ('target', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='dependants', to='cmdb.item')),
            ],
            options={
                'ordering': ['item_id', 'kind', 'position', 'id'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='cmdb_relation_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(('item', models.F('target')), _negated=True), name='cmdb_relation_not_itself', violation_error_message='An item cannot need or call itself.'), models.UniqueConstraint(fields=('item', 'kind', 'target', 'position'), name='cmdb_relation_once', violation_error_message='This relation already exists.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_relationevent" ("external_id", "id", "item_id", "kind", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "source", "target_id") VALUES (NEW."external_id", NEW."id", NEW."item_id", NEW."kind", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."position", NEW."source", NEW."target_id"); RETURN NULL;', hash='192e0bfdcacd2cee2a028d7a81d59b22c9817b3a', operation='INSERT', pgid='pgtrigger_insert_insert_66661', table='cmdb_relation', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."item_id" IS DISTINCT FROM (NEW."item_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."position" IS DISTINCT FROM (NEW."position") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."target_id" IS DISTINCT FROM (NEW."target_id"))', func='INSERT INTO "cmdb_relationevent" ("external_id", "id", "item_id", "kind", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "source", "target_id") VALUES (NEW."external_id", NEW."id", NEW."item_id", NEW."kind", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."position", NEW."source", NEW."target_id"); RETURN NULL;', hash='073dfdfb9e4451b7d8304e52096da2fb4eb80d95', operation='UPDATE', pgid='pgtrigger_update_update_656d4', table='cmdb_relation', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_relationevent" ("external_id", "id", "item_id", "kind", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "position", "source", "target_id") VALUES (OLD."external_id", OLD."id", OLD."item_id", OLD."kind", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."position", OLD."source", OLD."target_id"); RETURN NULL;', hash='95757137af0a6881039962913687789715bc4359', operation='DELETE', pgid='pgtrigger_delete_delete_f7c7f', table='cmdb_relation', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='PoolEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('at_least', models.PositiveSmallIntegerField(default=1, help_text='How many members must be up.', validators=[django.core.validators.MinValueValidator(1)])),
                ('item', models.ForeignKey(db_constraint=False, help_text='The item that relies on it.', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_item_at_least_events', to='cmdb.pool')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='db7263bc0777b3d3e022fc56a6f525ea48868d32', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_f3482', table='cmdb_poolevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='PoolMembersLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('cmdb.pool_members',),
        ),
        migrations.CreateModel(
            name='PoolMembersLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('item', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pool', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.pool')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='d4f2fe59656f04439d66dc65d46b2bdadd2c60b8', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_f4495', table='cmdb_poolmemberslinkevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ProcessStepEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('position', models.PositiveSmallIntegerField(default=0, help_text='The order of the steps, lowest first.')),
                ('item', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_process_item_position_events', to='cmdb.processstep')),
                ('process', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.process')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='5150bf5aec6c490e8e09d42f4466e2a30bcf4fef', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_d8d9f', table='cmdb_processstepevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='RelationEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('kind', models.CharField(choices=[('needs', 'needs'), ('calls', 'calls')], default='needs', help_text='An item is down while anything it needs is down. What it calls matters only during that call.', max_length=10)),
                ('position', models.PositiveSmallIntegerField(default=0, help_text='The order of calls, lowest first.')),
                ('item', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_item_kind_target_position_events', to='cmdb.relation')),
                ('target', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='523cf3468a18fc0a0be20799252ed94ebc46af7d', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_f8413', table='cmdb_relationevent', when='BEFORE'))],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='poolmemberslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_poolmemberslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pool_id") VALUES (NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'insert\', NEW."pool_id"); RETURN NULL;', hash='15a879d98ed5e50162b26d3c54929d521b483da0', operation='INSERT', pgid='pgtrigger_insert_insert_3668d', table='cmdb_pool_members', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='poolmemberslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "cmdb_poolmemberslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pool_id") VALUES (OLD."id", OLD."item_id", _pgh_attach_context(), NOW(), \'delete\', OLD."pool_id"); RETURN NULL;', hash='18d2b53421b0b833ad38bc4133f4d4b560e736ac', operation='DELETE', pgid='pgtrigger_delete_delete_279f2', table='cmdb_pool_members', when='AFTER')),
        ),
    ]
