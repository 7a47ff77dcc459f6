import core.models.fields
import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from decimal import Decimal
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('cmdb', '0001_initial'),
        ('core', '0001_initial'),
        ('core', '__first__'),
        ('pghistory', '0007_auto_20250421_0444'),
    ]

    operations = [
        migrations.CreateModel(
            name='Change',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('number', models.CharField(blank=True, help_text='Left empty, the next free one.', max_length=64, unique=True)),
                ('title', models.CharField(max_length=300)),
                ('description', models.TextField(blank=True)),
                ('status', models.CharField(choices=[('requested', 'Requested'), ('scheduled', 'Scheduled'), ('started', 'Started'), ('done', 'Done'), ('cancelled', 'Cancelled')], db_index=True, default='requested', editable=False, max_length=12)),
                ('duration_minutes', models.PositiveIntegerField(help_text='How long it holds its items and its team.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes of work')),
                ('downtime_minutes', models.PositiveIntegerField(default=0, help_text='How long its items are down if all goes well.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes down')),
                ('failure_percent', models.DecimalField(decimal_places=3, default=0, max_digits=6, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='chance of failure (%)')),
                ('rollback_minutes', models.PositiveIntegerField(default=0, help_text='How much longer they are down if it fails.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes to roll back')),
                ('earliest', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='earliest start')),
                ('deadline', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='latest start')),
                ('requested_start', models.DateTimeField(blank=True, help_text='The time that the requester has in mind. Savings are measured against it.', null=True, validators=[core.models.fields.validate_year])),
                ('pinned_start', models.DateTimeField(blank=True, help_text='Forces this start, whatever the dates, windows and freezes say.', null=True, validators=[core.models.fields.validate_year])),
                ('wait_cost', models.DecimalField(decimal_places=2, default=0, help_text='For each hour until it is done.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='cost of waiting')),
                ('late_cost', models.DecimalField(decimal_places=2, default=0, help_text='For each hour that its items are down past the latest start.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='cost of being late')),
                ('overrun_cost', models.DecimalField(decimal_places=2, default=0, help_text='For each hour that they are down past the window’s close.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='cost of overrunning')),
                ('planned_start', models.DateTimeField(editable=False, help_text='From the schedule in force.', null=True)),
                ('approved_terms', models.CharField(blank=True, editable=False, max_length=64)),
                ('started_at', models.DateTimeField(editable=False, null=True, verbose_name='started')),
                ('finished_at', models.DateTimeField(editable=False, null=True, verbose_name='finished')),
                ('after', models.ManyToManyField(blank=True, help_text='Changes that must end first.', related_name='before', to='changes.change')),
                ('items', models.ManyToManyField(help_text='What is worked on, and taken down.', related_name='changes', to='cmdb.item')),
                ('requested_by', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('team', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='changes', to='core.team')),
            ],
            options={
                'ordering': ['-id'],
                'permissions': [('price_change', 'Can have changes priced'), ('plan_change', 'Can ask for a schedule')],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='changes_change_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(('earliest__lte', models.F('deadline'))), name='changes_change_dates', violation_error_message='The latest start (deadline) is before the earliest.'), models.CheckConstraint(condition=models.Q(('downtime_minutes__lte', models.F('duration_minutes'))), name='changes_change_downtime', violation_error_message='The minutes down (downtime_minutes) cannot be more than the minutes of work.'), models.CheckConstraint(condition=models.Q(models.Q(('status', 'scheduled'), _negated=True), ('planned_start__isnull', False), _connector='OR'), name='changes_change_planned', violation_error_message='A scheduled change needs a planned start.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_changeevent" ("deadline", "description", "downtime_minutes", "duration_minutes", "earliest", "external_id", "failure_percent", "finished_at", "id", "late_cost", "number", "overrun_cost", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pinned_start", "planned_start", "requested_by_id", "requested_start", "rollback_minutes", "source", "started_at", "status", "team_id", "title", "wait_cost") VALUES (NEW."deadline", NEW."description", NEW."downtime_minutes", NEW."duration_minutes", NEW."earliest", NEW."external_id", NEW."failure_percent", NEW."finished_at", NEW."id", NEW."late_cost", NEW."number", NEW."overrun_cost", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."pinned_start", NEW."planned_start", NEW."requested_by_id", NEW."requested_start", NEW."rollback_minutes", NEW."source", NEW."started_at", NEW."status", NEW."team_id", NEW."title", NEW."wait_cost"); RETURN NULL;', hash='f40513d08c45fb34d6bc22d5bcd29485b271e0c2', operation='INSERT', pgid='pgtrigger_insert_insert_19c94', table='changes_change', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."deadline" IS DISTINCT FROM (NEW."deadline") OR OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."downtime_minutes" IS DISTINCT FROM (NEW."downtime_minutes") OR OLD."duration_minutes" IS DISTINCT FROM (NEW."duration_minutes") OR OLD."earliest" IS DISTINCT FROM (NEW."earliest") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."failure_percent" IS DISTINCT FROM (NEW."failure_percent") OR OLD."finished_at" IS DISTINCT FROM (NEW."finished_at") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."late_cost" IS DISTINCT FROM (NEW."late_cost") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."overrun_cost" IS DISTINCT FROM (NEW."overrun_cost") OR OLD."pinned_start" IS DISTINCT FROM (NEW."pinned_start") OR OLD."planned_start" IS DISTINCT FROM (NEW."planned_start") OR OLD."requested_by_id" IS DISTINCT FROM (NEW."requested_by_id") OR OLD."requested_start" IS DISTINCT FROM (NEW."requested_start") OR OLD."rollback_minutes" IS DISTINCT FROM (NEW."rollback_minutes") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."started_at" IS DISTINCT FROM (NEW."started_at") OR OLD."status" IS DISTINCT FROM (NEW."status") OR OLD."team_id" IS DISTINCT FROM (NEW."team_id") OR OLD."title" IS DISTINCT FROM (NEW."title") OR OLD."wait_cost" IS DISTINCT FROM (NEW."wait_cost"))', func='INSERT INTO "changes_changeevent" ("deadline", "description", "downtime_minutes", "duration_minutes", "earliest", "external_id", "failure_percent", "finished_at", "id", "late_cost", "number", "overrun_cost", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pinned_start", "planned_start", "requested_by_id", "requested_start", "rollback_minutes", "source", "started_at", "status", "team_id", "title", "wait_cost") VALUES (NEW."deadline", NEW."description", NEW."downtime_minutes", NEW."duration_minutes", NEW."earliest", NEW."external_id", NEW."failure_percent", NEW."finished_at", NEW."id", NEW."late_cost", NEW."number", NEW."overrun_cost", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."pinned_start", NEW."planned_start", NEW."requested_by_id", NEW."requested_start", NEW."rollback_minutes", NEW."source", NEW."started_at", NEW."status", NEW."team_id", NEW."title", NEW."wait_cost"); RETURN NULL;', hash='e2ee2f36a124acb06d9a4808ac117fd60580761e', operation='UPDATE', pgid='pgtrigger_update_update_acf15', table='changes_change', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_changeevent" ("deadline", "description", "downtime_minutes", "duration_minutes", "earliest", "external_id", "failure_percent", "finished_at", "id", "late_cost", "number", "overrun_cost", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "pinned_start", "planned_start", "requested_by_id", "requested_start", "rollback_minutes", "source", "started_at", "status", "team_id", "title", "wait_cost") VALUES (OLD."deadline", OLD."description", OLD."downtime_minutes", OLD."duration_minutes", OLD."earliest", OLD."external_id", OLD."failure_percent", OLD."finished_at", OLD."id", OLD."late_cost", OLD."number", OLD."overrun_cost", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."pinned_start", OLD."planned_start", OLD."requested_by_id", OLD."requested_start", OLD."rollback_minutes", OLD."source", OLD."started_at", OLD."status", OLD."team_id", OLD."title", OLD."wait_cost"); RETURN NULL;', hash='c774b19596fc8da995e0b956070e13e001eaeb4e', operation='DELETE', pgid='pgtrigger_delete_delete_095dc', table='changes_change', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Schedule',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('status', models.CharField(choices=[('proposed', 'Waiting for approval'), ('in_force', 'In force'), ('rejected', 'Rejected'), ('stale', 'Out of date'), ('superseded', 'Superseded')], default='proposed', max_length=12)),
                ('cost', models.FloatField(verbose_name='expected cost')),
                ('bound', models.FloatField(blank=True, help_text='Nothing can cost less than this.', null=True)),
                ('baseline', models.CharField(help_text='What the saving is measured against.', max_length=200)),
                ('baseline_cost', models.FloatField(blank=True, null=True)),
                ('assumptions', models.JSONField(default=dict, editable=False)),
                ('created_at', models.DateTimeField(auto_now_add=True, verbose_name='proposed')),
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)s', to='core.run')),
            ],
            options={
                'ordering': ['-id'],
                'abstract': False,
                'default_permissions': ('view', 'approve'),
                'constraints': [models.UniqueConstraint(condition=models.Q(('status__in', ['proposed', 'in_force'])), fields=('status',), name='changes_schedule_one_proposed_one_in_force')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_scheduleevent" ("baseline", "baseline_cost", "bound", "cost", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "status") VALUES (NEW."baseline", NEW."baseline_cost", NEW."bound", NEW."cost", NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."run_id", NEW."status"); RETURN NULL;', hash='7b0248c23e04701c64b9ac14f0e0282b0ed6b0dd', operation='INSERT', pgid='pgtrigger_insert_insert_6f0b8', table='changes_schedule', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."baseline" IS DISTINCT FROM (NEW."baseline") OR OLD."baseline_cost" IS DISTINCT FROM (NEW."baseline_cost") OR OLD."bound" IS DISTINCT FROM (NEW."bound") OR OLD."cost" IS DISTINCT FROM (NEW."cost") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."run_id" IS DISTINCT FROM (NEW."run_id") OR OLD."status" IS DISTINCT FROM (NEW."status"))', func='INSERT INTO "changes_scheduleevent" ("baseline", "baseline_cost", "bound", "cost", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "status") VALUES (NEW."baseline", NEW."baseline_cost", NEW."bound", NEW."cost", NEW."id", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."run_id", NEW."status"); RETURN NULL;', hash='6727c0af7be411f58e0b1a46da24bdce50408fcd', operation='UPDATE', pgid='pgtrigger_update_update_92845', table='changes_schedule', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_scheduleevent" ("baseline", "baseline_cost", "bound", "cost", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "status") VALUES (OLD."baseline", OLD."baseline_cost", OLD."bound", OLD."cost", OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."run_id", OLD."status"); RETURN NULL;', hash='bbc60b148324ec398f058368b887df8c81d4319a', operation='DELETE', pgid='pgtrigger_delete_delete_3af6f', table='changes_schedule', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Window',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('kind', models.CharField(choices=[('maintenance', 'Maintenance window'), ('freeze', 'Freeze')], default='maintenance', help_text='An item that has maintenance windows is changed only in one. No work overlaps a freeze.', max_length=12)),
                ('weekdays', django.contrib.postgres.fields.ArrayField(base_field=models.CharField(choices=[('mon', 'Monday'), ('tue', 'Tuesday'), ('wed', 'Wednesday'), ('thu', 'Thursday'), ('fri', 'Friday'), ('sat', 'Saturday'), ('sun', 'Sunday')], max_length=3), blank=True, default=list, help_text='The days on which it opens each week. With none, it is one period: from and until.', size=None)),
                ('opens', models.TimeField(blank=True, null=True)),
                ('closes', models.TimeField(blank=True, help_text='At or before the opening time means the next day.', null=True)),
                ('time_zone', models.CharField(default=core.models.fields.installation_zone, max_length=64, validators=[core.models.fields.validate_zone])),
                ('starts_at', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='from')),
                ('ends_at', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='until')),
                ('item_classes', models.ManyToManyField(blank=True, related_name='windows', to='cmdb.itemclass', verbose_name='classes')),
                ('items', models.ManyToManyField(blank=True, help_text='With no items and no classes, it covers everything.', related_name='windows', to='cmdb.item')),
            ],
            options={
                'verbose_name': 'window or freeze',
                'verbose_name_plural': 'windows and freezes',
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='changes_window_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(('starts_at__lt', models.F('ends_at'))), name='changes_window_period', violation_error_message='Until (ends_at) must be later than from (starts_at).'), models.CheckConstraint(condition=models.Q(models.Q(('closes', None), ('ends_at__isnull', False), ('opens', None), ('starts_at__isnull', False), ('weekdays', [])), models.Q(models.Q(('weekdays', []), _negated=True), ('closes__isnull', False), ('opens__isnull', False)), _connector='OR'), name='changes_window_times', violation_error_message='Give either weekdays with an opening and a closing time, or only from and until.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_windowevent" ("closes", "ends_at", "external_id", "id", "kind", "name", "opens", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "starts_at", "time_zone", "weekdays") VALUES (NEW."closes", NEW."ends_at", NEW."external_id", NEW."id", NEW."kind", NEW."name", NEW."opens", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."source", NEW."starts_at", NEW."time_zone", NEW."weekdays"); RETURN NULL;', hash='e2729d4ceaf94340573443e92885141edb80d8ce', operation='INSERT', pgid='pgtrigger_insert_insert_21de3', table='changes_window', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."closes" IS DISTINCT FROM (NEW."closes") OR OLD."ends_at" IS DISTINCT FROM (NEW."ends_at") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."opens" IS DISTINCT FROM (NEW."opens") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."starts_at" IS DISTINCT FROM (NEW."starts_at") OR OLD."time_zone" IS DISTINCT FROM (NEW."time_zone") OR OLD."weekdays" IS DISTINCT FROM (NEW."weekdays"))', func='INSERT INTO "changes_windowevent" ("closes", "ends_at", "external_id", "id", "kind", "name", "opens", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "starts_at", "time_zone", "weekdays") VALUES (NEW."closes", NEW."ends_at", NEW."external_id", NEW."id", NEW."kind", NEW."name", NEW."opens", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."source", NEW."starts_at", NEW."time_zone", NEW."weekdays"); RETURN NULL;', hash='d2ca67021b20f26bede72eeb5434c6c71f1f4450', operation='UPDATE', pgid='pgtrigger_update_update_60a41', table='changes_window', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_windowevent" ("closes", "ends_at", "external_id", "id", "kind", "name", "opens", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "starts_at", "time_zone", "weekdays") VALUES (OLD."closes", OLD."ends_at", OLD."external_id", OLD."id", OLD."kind", OLD."name", OLD."opens", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."source", OLD."starts_at", OLD."time_zone", OLD."weekdays"); RETURN NULL;', hash='6cd71c5e7cf078c7b449801953e601ef50d3de25', operation='DELETE', pgid='pgtrigger_delete_delete_80d54', table='changes_window', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='ChangeAfterLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('changes.change_after',),
        ),
        migrations.CreateModel(
            name='ChangeAfterLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('from_change', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='changes.change')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('to_change', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='changes.change')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='085ea5bab74e77d443809075ebf6368005689754', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_3ae36', table='changes_changeafterlinkevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ChangeEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('number', models.CharField(blank=True, help_text='Left empty, the next free one.', max_length=64)),
                ('title', models.CharField(max_length=300)),
                ('description', models.TextField(blank=True)),
                ('status', models.CharField(choices=[('requested', 'Requested'), ('scheduled', 'Scheduled'), ('started', 'Started'), ('done', 'Done'), ('cancelled', 'Cancelled')], default='requested', editable=False, max_length=12)),
                ('duration_minutes', models.PositiveIntegerField(help_text='How long it holds its items and its team.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes of work')),
                ('downtime_minutes', models.PositiveIntegerField(default=0, help_text='How long its items are down if all goes well.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes down')),
                ('failure_percent', models.DecimalField(decimal_places=3, default=0, max_digits=6, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='chance of failure (%)')),
                ('rollback_minutes', models.PositiveIntegerField(default=0, help_text='How much longer they are down if it fails.', validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes to roll back')),
                ('earliest', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='earliest start')),
                ('deadline', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='latest start')),
                ('requested_start', models.DateTimeField(blank=True, help_text='The time that the requester has in mind. Savings are measured against it.', null=True, validators=[core.models.fields.validate_year])),
                ('pinned_start', models.DateTimeField(blank=True, help_text='Forces this start, whatever the dates, windows and freezes say.', null=True, validators=[core.models.fields.validate_year])),
                ('wait_cost', models.DecimalField(decimal_places=2, default=0, help_text='For each hour until it is done.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='cost of waiting')),
                ('late_cost', models.DecimalField(decimal_places=2, default=0, help_text='For each hour that its items are down past the latest start.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='cost of being late')),
                ('overrun_cost', models.DecimalField(decimal_places=2, default=0, help_text='For each hour that they are down past the window’s close.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='cost of overrunning')),
                ('planned_start', models.DateTimeField(editable=False, help_text='From the schedule in force.', null=True)),
                ('started_at', models.DateTimeField(editable=False, null=True, verbose_name='started')),
                ('finished_at', models.DateTimeField(editable=False, null=True, verbose_name='finished')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_number_title_description_status_requested_by_team_duration_minutes_downtime_minutes_failure_percent_rollback_minutes_earliest_deadline_requested_start_pinned_start_wait_cost_late_cost_overrun_cost_planned_start_started_at_finished_at_events', to='changes.change')),
                ('requested_by', models.ForeignKey(db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL)),
                ('team', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.team')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='9dc260ca5253d27b09d2ce205e3a9ca8feab0f2f', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_91262', table='changes_changeevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ChangeItemsLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('changes.change_items',),
        ),
        migrations.CreateModel(
            name='ChangeItemsLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('change', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='changes.change')),
                ('item', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='9cb1c7105be5569872ebce7df1ec78153ce8abf3', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_5ec32', table='changes_changeitemslinkevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ImpactCost',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('terms', models.CharField(editable=False, max_length=64)),
                ('first_start', models.DateTimeField(help_text='The start that the first of `costs` is for.')),
                ('slot_minutes', models.PositiveSmallIntegerField(help_text='The time from each start to the next.')),
                ('costs', django.contrib.postgres.fields.ArrayField(base_field=models.FloatField(), help_text='The expected cost of every start.', size=None)),
                ('allowed', models.JSONField(default=list, help_text='Ranges [from, to) of `costs` at which it may start.')),
                ('cheapest_start', models.DateTimeField(null=True)),
                ('cheapest_cost', models.FloatField(null=True)),
                ('start', models.DateTimeField(help_text='The pinned, planned or requested start, or else the cheapest.')),
                ('cost', models.FloatField(verbose_name='expected cost')),
                ('timing_cost', models.FloatField(help_text='The part of the cost due to waiting, lateness and overrun.')),
                ('processes', models.JSONField(default=list, help_text='Each process hit, with its cost and the path to it.')),
                ('down', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, help_text='The items that go down.', size=None)),
                ('weakened', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, help_text='The items that lose redundancy but stay up.', size=None)),
                ('change', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='impact', to='changes.change')),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='impact_costs', to='core.run')),
            ],
            options={
                'ordering': ['-cost', 'id'],
                'default_permissions': ('view',),
            },
        ),
        migrations.CreateModel(
            name='ScheduleEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('start', models.DateTimeField()),
                ('end', models.DateTimeField()),
                ('cost', models.FloatField(verbose_name='expected cost')),
                ('baseline_start', models.DateTimeField()),
                ('baseline_cost', models.FloatField()),
                ('reason', models.CharField(help_text='Why it starts then.', max_length=300)),
                ('change', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='schedule_entries', to='changes.change')),
                ('schedule', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='entries', to='changes.schedule')),
            ],
            options={
                'verbose_name_plural': 'schedule entries',
                'ordering': ['schedule_id', 'start', 'id'],
                'default_permissions': (),
                'constraints': [models.UniqueConstraint(fields=('schedule', 'change'), name='changes_scheduled_once')],
            },
        ),
        migrations.CreateModel(
            name='ScheduleEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('status', models.CharField(choices=[('proposed', 'Waiting for approval'), ('in_force', 'In force'), ('rejected', 'Rejected'), ('stale', 'Out of date'), ('superseded', 'Superseded')], default='proposed', max_length=12)),
                ('cost', models.FloatField(verbose_name='expected cost')),
                ('bound', models.FloatField(blank=True, help_text='Nothing can cost less than this.', null=True)),
                ('baseline', models.CharField(help_text='What the saving is measured against.', max_length=200)),
                ('baseline_cost', models.FloatField(blank=True, null=True)),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_run_status_cost_bound_baseline_baseline_cost_events', to='changes.schedule')),
                ('run', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.run')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='06e1929d6b72b46ffcb9b10985100cf2b11a06fe', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_98d35', table='changes_scheduleevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='WindowEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('kind', models.CharField(choices=[('maintenance', 'Maintenance window'), ('freeze', 'Freeze')], default='maintenance', help_text='An item that has maintenance windows is changed only in one. No work overlaps a freeze.', max_length=12)),
                ('weekdays', django.contrib.postgres.fields.ArrayField(base_field=models.CharField(choices=[('mon', 'Monday'), ('tue', 'Tuesday'), ('wed', 'Wednesday'), ('thu', 'Thursday'), ('fri', 'Friday'), ('sat', 'Saturday'), ('sun', 'Sunday')], max_length=3), blank=True, default=list, help_text='The days on which it opens each week. With none, it is one period: from and until.', size=None)),
                ('opens', models.TimeField(blank=True, null=True)),
                ('closes', models.TimeField(blank=True, help_text='At or before the opening time means the next day.', null=True)),
                ('time_zone', models.CharField(default=core.models.fields.installation_zone, max_length=64, validators=[core.models.fields.validate_zone])),
                ('starts_at', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='from')),
                ('ends_at', models.DateTimeField(blank=True, null=True, validators=[core.models.fields.validate_year], verbose_name='until')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_kind_weekdays_opens_closes_time_zone_starts_at_ends_at_events', to='changes.window')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='8aa86cd764b313ac7f01ca9b6467a49e4fa7713f', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_48631', table='changes_windowevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='WindowItemClassesLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('changes.window_item_classes',),
        ),
        migrations.CreateModel(
            name='WindowItemClassesLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('itemclass', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.itemclass')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('window', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='changes.window')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='757c7b837c6a9d87a467471b983e93cef79832a0', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_e5925', table='changes_windowitemclasseslinkevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='WindowItemsLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('changes.window_items',),
        ),
        migrations.CreateModel(
            name='WindowItemsLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('item', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('window', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='changes.window')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='57272430166cba83bd2d8a44c9348edb68802099', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_ed237', table='changes_windowitemslinkevent', when='BEFORE'))],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='changeafterlink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_changeafterlinkevent" ("from_change_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "to_change_id") VALUES (NEW."from_change_id", NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."to_change_id"); RETURN NULL;', hash='b2036e72ff783bb30194479358bc8c617ffdecaf', operation='INSERT', pgid='pgtrigger_insert_insert_f8871', table='changes_change_after', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='changeafterlink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_changeafterlinkevent" ("from_change_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "to_change_id") VALUES (OLD."from_change_id", OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."to_change_id"); RETURN NULL;', hash='5dd5ec5e7bf2797ddafb5b41e8aa6bbfd4d280f0', operation='DELETE', pgid='pgtrigger_delete_delete_09eaa', table='changes_change_after', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='changeitemslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_changeitemslinkevent" ("change_id", "id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label") VALUES (NEW."change_id", NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'insert\'); RETURN NULL;', hash='cf2e190b32f15c5ac6422a58b68aba8c3436fc5c', operation='INSERT', pgid='pgtrigger_insert_insert_0fc82', table='changes_change_items', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='changeitemslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_changeitemslinkevent" ("change_id", "id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label") VALUES (OLD."change_id", OLD."id", OLD."item_id", _pgh_attach_context(), NOW(), \'delete\'); RETURN NULL;', hash='488c6fc177c216b05d496432a385ae5e835cedc1', operation='DELETE', pgid='pgtrigger_delete_delete_747d6', table='changes_change_items', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='windowitemclasseslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_windowitemclasseslinkevent" ("id", "itemclass_id", "pgh_context_id", "pgh_created_at", "pgh_label", "window_id") VALUES (NEW."id", NEW."itemclass_id", _pgh_attach_context(), NOW(), \'insert\', NEW."window_id"); RETURN NULL;', hash='379465f0083045f3d8e234e51d37ae72e2432f69', operation='INSERT', pgid='pgtrigger_insert_insert_4789f', table='changes_window_item_classes', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='windowitemclasseslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_windowitemclasseslinkevent" ("id", "itemclass_id", "pgh_context_id", "pgh_created_at", "pgh_label", "window_id") VALUES (OLD."id", OLD."itemclass_id", _pgh_attach_context(), NOW(), \'delete\', OLD."window_id"); RETURN NULL;', hash='7b0057027d33d24a69224fe30aa8c4a1294663a6', operation='DELETE', pgid='pgtrigger_delete_delete_fcd59', table='changes_window_item_classes', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='windowitemslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_windowitemslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "window_id") VALUES (NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'insert\', NEW."window_id"); RETURN NULL;', hash='d3803470e56a5b9ecbb5f386ed2f2a7cf1979ee8', operation='INSERT', pgid='pgtrigger_insert_insert_d3026', table='changes_window_items', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='windowitemslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "changes_windowitemslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "window_id") VALUES (OLD."id", OLD."item_id", _pgh_attach_context(), NOW(), \'delete\', OLD."window_id"); RETURN NULL;', hash='7ddb20279ebc76dfe94c7229001029b006dd1bc4', operation='DELETE', pgid='pgtrigger_delete_delete_f5adb', table='changes_window_items', when='AFTER')),
        ),
    ]
