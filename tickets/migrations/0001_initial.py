import core.models.fields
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
        ('core', '0001_initial'),
        ('core', '__first__'),
        ('pghistory', '0007_auto_20250421_0444'),
    ]

    operations = [
        migrations.CreateModel(
            name='Agent',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('active', models.BooleanField(default=True, help_text='An inactive agent gets no tickets, and the next assignment hands theirs on.')),
                ('teams', models.ManyToManyField(blank=True, related_name='agents', to='core.team')),
                ('user', models.OneToOneField(blank=True, help_text='The account with which this person signs in to see their queue.', null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='agent', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='tickets_agent_external_id', violation_error_message='This source already has a record with this id.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_agentevent" ("active", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "user_id") VALUES (NEW."active", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."source", NEW."user_id"); RETURN NULL;', hash='2cc7a1c531c829afb6dc42d48528bc2b576aa406', operation='INSERT', pgid='pgtrigger_insert_insert_cdbbe', table='tickets_agent', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."active" IS DISTINCT FROM (NEW."active") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."user_id" IS DISTINCT FROM (NEW."user_id"))', func='INSERT INTO "tickets_agentevent" ("active", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "user_id") VALUES (NEW."active", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."source", NEW."user_id"); RETURN NULL;', hash='e496a44ceddc688f9b4c1823757c2e3f8b2446a8', operation='UPDATE', pgid='pgtrigger_update_update_57ed6', table='tickets_agent', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_agentevent" ("active", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source", "user_id") VALUES (OLD."active", OLD."external_id", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."source", OLD."user_id"); RETURN NULL;', hash='520d8a58edcbe4c8e3348fd71bf53149f2757274', operation='DELETE', pgid='pgtrigger_delete_delete_0c8c8', table='tickets_agent', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Category',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('min_minutes', models.PositiveIntegerField(default=30, help_text='The work in the quickest of its tickets.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='least minutes of work')),
                ('max_minutes', models.PositiveIntegerField(default=90, help_text='A beginner is planned with this much; an expert with halfway between the two.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='most minutes of work')),
            ],
            options={
                'verbose_name_plural': 'categories',
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='tickets_category_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(('min_minutes__lte', models.F('max_minutes'))), name='tickets_category_effort', violation_error_message='The least minutes of work (min_minutes) cannot be more than the most.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_categoryevent" ("external_id", "id", "max_minutes", "min_minutes", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."external_id", NEW."id", NEW."max_minutes", NEW."min_minutes", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."source"); RETURN NULL;', hash='e421ce01077facdb80cc6abae5c3f955afa9b5ab', operation='INSERT', pgid='pgtrigger_insert_insert_317f0', table='tickets_category', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."max_minutes" IS DISTINCT FROM (NEW."max_minutes") OR OLD."min_minutes" IS DISTINCT FROM (NEW."min_minutes") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "tickets_categoryevent" ("external_id", "id", "max_minutes", "min_minutes", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."external_id", NEW."id", NEW."max_minutes", NEW."min_minutes", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."source"); RETURN NULL;', hash='d246b7c3276f3140c1c39adda3f76513e48b7060', operation='UPDATE', pgid='pgtrigger_update_update_a749d', table='tickets_category', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_categoryevent" ("external_id", "id", "max_minutes", "min_minutes", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (OLD."external_id", OLD."id", OLD."max_minutes", OLD."min_minutes", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."source"); RETURN NULL;', hash='b350deca5df64c1dd398bce38268de56a9368857', operation='DELETE', pgid='pgtrigger_delete_delete_f1c80', table='tickets_category', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='SLA',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('priority', models.PositiveSmallIntegerField(choices=[(1, 'P1 Critical'), (2, 'P2 High'), (3, 'P3 Moderate'), (4, 'P4 Low'), (5, 'P5 Planning')])),
                ('target_minutes', models.PositiveIntegerField(help_text='Working minutes from opening to resolution, less pauses.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes to resolve')),
                ('allowed_percent', models.DecimalField(decimal_places=3, help_text='The share of a period’s tickets that may miss the target for free.', max_digits=6, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='breaches allowed (%)')),
                ('penalty', models.DecimalField(decimal_places=2, help_text='What each breach beyond that costs.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))])),
                ('period', models.CharField(choices=[('month', 'Month'), ('quarter', 'Quarter')], default='month', max_length=10)),
                ('calendar', models.ForeignKey(blank=True, help_text='The hours in which the clock runs. Empty means around the clock.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='slas', to='core.calendar')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='slas', to='core.customer')),
            ],
            options={
                'verbose_name': 'SLA',
                'verbose_name_plural': 'SLAs',
                'ordering': ['customer__name', 'priority'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='tickets_sla_external_id', violation_error_message='This source already has a record with this id.'), models.UniqueConstraint(fields=('customer', 'priority'), name='tickets_sla_once'), models.CheckConstraint(condition=models.Q(('allowed_percent__range', (0, 100)), ('penalty__gte', 0), ('target_minutes__gte', 1)), name='tickets_sla_amounts', violation_error_message='An SLA needs a target, a penalty that is not negative, and an allowance from 0 to 100.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_slaevent" ("allowed_percent", "calendar_id", "customer_id", "external_id", "id", "penalty", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "priority", "source", "target_minutes") VALUES (NEW."allowed_percent", NEW."calendar_id", NEW."customer_id", NEW."external_id", NEW."id", NEW."penalty", NEW."period", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."priority", NEW."source", NEW."target_minutes"); RETURN NULL;', hash='85d857f1c2eafab973491e9131a71e0b1160a50d', operation='INSERT', pgid='pgtrigger_insert_insert_07e63', table='tickets_sla', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."allowed_percent" IS DISTINCT FROM (NEW."allowed_percent") OR OLD."calendar_id" IS DISTINCT FROM (NEW."calendar_id") OR OLD."customer_id" IS DISTINCT FROM (NEW."customer_id") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."penalty" IS DISTINCT FROM (NEW."penalty") OR OLD."period" IS DISTINCT FROM (NEW."period") OR OLD."priority" IS DISTINCT FROM (NEW."priority") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."target_minutes" IS DISTINCT FROM (NEW."target_minutes"))', func='INSERT INTO "tickets_slaevent" ("allowed_percent", "calendar_id", "customer_id", "external_id", "id", "penalty", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "priority", "source", "target_minutes") VALUES (NEW."allowed_percent", NEW."calendar_id", NEW."customer_id", NEW."external_id", NEW."id", NEW."penalty", NEW."period", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."priority", NEW."source", NEW."target_minutes"); RETURN NULL;', hash='a9e3b7797f0e75e203638e6000a07631eadfdd67', operation='UPDATE', pgid='pgtrigger_update_update_bd87a', table='tickets_sla', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_slaevent" ("allowed_percent", "calendar_id", "customer_id", "external_id", "id", "penalty", "period", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "priority", "source", "target_minutes") VALUES (OLD."allowed_percent", OLD."calendar_id", OLD."customer_id", OLD."external_id", OLD."id", OLD."penalty", OLD."period", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."priority", OLD."source", OLD."target_minutes"); RETURN NULL;', hash='508832c6e000decbd912db32de214132770d9fe5', operation='DELETE', pgid='pgtrigger_delete_delete_dd7fb', table='tickets_sla', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='AgentEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('active', models.BooleanField(default=True, help_text='An inactive agent gets no tickets, and the next assignment hands theirs on.')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_user_active_events', to='tickets.agent')),
                ('user', models.ForeignKey(blank=True, db_constraint=False, help_text='The account with which this person signs in to see their queue.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='261e36fd7be7eff915a9a7a4a64f04c61ac7dfb3', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_3bbf6', table='tickets_agentevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='AgentTeamsLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('tickets.agent_teams',),
        ),
        migrations.CreateModel(
            name='AgentTeamsLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('agent', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='tickets.agent')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('team', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.team')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='ee0e8c7846d0482e95deceb95e7e3356fb4c5ac0', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_e3961', table='tickets_agentteamslinkevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='CategoryEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('min_minutes', models.PositiveIntegerField(default=30, help_text='The work in the quickest of its tickets.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='least minutes of work')),
                ('max_minutes', models.PositiveIntegerField(default=90, help_text='A beginner is planned with this much; an expert with halfway between the two.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='most minutes of work')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_min_minutes_max_minutes_events', to='tickets.category')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='f2a65ad6b0de7a84d7d5d2ce490bf182acfaef61', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_81a7c', table='tickets_categoryevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='Skill',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('expertise', models.DecimalField(decimal_places=2, default=Decimal('0.5'), help_text='From 0, a beginner, to 1, an expert.', max_digits=3, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('1'))])),
                ('learned', models.BooleanField(default=False, editable=False, help_text='Worked out from resolved tickets. Once someone edits it, it is left as they set it.')),
                ('agent', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='skills', to='tickets.agent')),
                ('category', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='skills', to='tickets.category')),
            ],
            options={
                'ordering': ['agent_id', 'category_id'],
                'constraints': [models.UniqueConstraint(fields=('agent', 'category'), name='tickets_skill_once'), models.CheckConstraint(condition=models.Q(('expertise__range', (0, 1))), name='tickets_skill_expertise', violation_error_message='Expertise is from 0 to 1.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_skillevent" ("agent_id", "category_id", "expertise", "id", "learned", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."agent_id", NEW."category_id", NEW."expertise", NEW."id", NEW."learned", _pgh_attach_context(), NOW(), \'insert\', NEW."id"); RETURN NULL;', hash='202d56c30b35c7a997d649a11115cffc52f6cefe', operation='INSERT', pgid='pgtrigger_insert_insert_b7f2f', table='tickets_skill', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD.* IS DISTINCT FROM NEW.*)', func='INSERT INTO "tickets_skillevent" ("agent_id", "category_id", "expertise", "id", "learned", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (NEW."agent_id", NEW."category_id", NEW."expertise", NEW."id", NEW."learned", _pgh_attach_context(), NOW(), \'update\', NEW."id"); RETURN NULL;', hash='c420caff8d88cd676f024c6ef3609542383b73eb', operation='UPDATE', pgid='pgtrigger_update_update_f2b81', table='tickets_skill', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_skillevent" ("agent_id", "category_id", "expertise", "id", "learned", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id") VALUES (OLD."agent_id", OLD."category_id", OLD."expertise", OLD."id", OLD."learned", _pgh_attach_context(), NOW(), \'delete\', OLD."id"); RETURN NULL;', hash='0553bc72151c7af2d7ddf6cd438590cd3ed9a733', operation='DELETE', pgid='pgtrigger_delete_delete_585d6', table='tickets_skill', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='SLAEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('priority', models.PositiveSmallIntegerField(choices=[(1, 'P1 Critical'), (2, 'P2 High'), (3, 'P3 Moderate'), (4, 'P4 Low'), (5, 'P5 Planning')])),
                ('target_minutes', models.PositiveIntegerField(help_text='Working minutes from opening to resolution, less pauses.', validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(527040)], verbose_name='minutes to resolve')),
                ('allowed_percent', models.DecimalField(decimal_places=3, help_text='The share of a period’s tickets that may miss the target for free.', max_digits=6, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='breaches allowed (%)')),
                ('penalty', models.DecimalField(decimal_places=2, help_text='What each breach beyond that costs.', max_digits=14, validators=[django.core.validators.MinValueValidator(Decimal('0'))])),
                ('period', models.CharField(choices=[('month', 'Month'), ('quarter', 'Quarter')], default='month', max_length=10)),
                ('calendar', models.ForeignKey(blank=True, db_constraint=False, help_text='The hours in which the clock runs. Empty means around the clock.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.calendar')),
                ('customer', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.customer')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_customer_priority_target_minutes_calendar_allowed_percent_penalty_period_events', to='tickets.sla')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='4c7b5d7657aa338b60191466b900911a0ecb2f90', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_fdcac', table='tickets_slaevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='Ticket',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('number', models.CharField(blank=True, help_text='Left empty, the next free one.', max_length=64, unique=True)),
                ('title', models.CharField(max_length=300)),
                ('description', models.TextField(blank=True)),
                ('priority', models.PositiveSmallIntegerField(choices=[(1, 'P1 Critical'), (2, 'P2 High'), (3, 'P3 Moderate'), (4, 'P4 Low'), (5, 'P5 Planning')], default=3)),
                ('opened_at', models.DateTimeField(blank=True, help_text='Left empty, now.', validators=[core.models.fields.validate_year], verbose_name='opened')),
                ('status', models.CharField(choices=[('new', 'New'), ('queued', 'Queued'), ('started', 'In progress'), ('paused', 'Paused'), ('resolved', 'Resolved')], default='new', editable=False, max_length=10)),
                ('due_at', models.DateTimeField(editable=False, verbose_name='due')),
                ('started_at', models.DateTimeField(editable=False, null=True, verbose_name='started')),
                ('resolved_at', models.DateTimeField(editable=False, null=True, verbose_name='resolved')),
                ('position', models.PositiveIntegerField(editable=False, help_text='Its place in the agent’s queue.', null=True)),
                ('expected_hours', models.FloatField(editable=False, help_text='Working hours until it is done, as of the last assignment.', null=True)),
                ('overtaken', models.PositiveIntegerField(default=0, editable=False, help_text='How often its agent has started a later ticket first.')),
                ('agent', models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='tickets', to='tickets.agent')),
                ('category', models.ForeignKey(blank=True, help_text='Decides who can take it. Without one, it waits for a person to assign it.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='tickets', to='tickets.category')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='tickets', to='core.customer')),
                ('sla', models.ForeignKey(editable=False, on_delete=django.db.models.deletion.PROTECT, related_name='tickets', to='tickets.sla', verbose_name='SLA')),
                ('team', models.ForeignKey(blank=True, help_text='Its members can see it.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='tickets', to='core.team')),
            ],
            options={
                'ordering': ['-opened_at', '-id'],
                'permissions': [('view_every_ticket', 'Can view the tickets of every team'), ('assign_ticket', 'Can assign tickets, and work on anyone’s'), ('work_ticket', 'Can work on their own tickets')],
                'abstract': False,
                'indexes': [models.Index(fields=['-opened_at', '-id'], name='tickets_tic_opened__088667_idx'), models.Index(fields=['sla', 'resolved_at'], name='tickets_tic_sla_id_a2d4c6_idx'), models.Index(condition=models.Q(('status', 'resolved'), _negated=True), fields=['agent', 'position'], name='open_tickets')],
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='tickets_ticket_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(models.Q(('agent', None), ('status', 'new')), models.Q(('agent__isnull', False), ('status__in', ['queued', 'started'])), ('status__in', ['paused', 'resolved']), _connector='OR'), name='tickets_ticket_agent', violation_error_message='A ticket has an agent once it is queued, and not before.'), models.CheckConstraint(condition=models.Q(models.Q(('resolved_at__isnull', False), ('status', 'resolved')), models.Q(models.Q(('status', 'resolved'), _negated=True), ('resolved_at', None)), _connector='OR'), name='tickets_ticket_resolved', violation_error_message='A ticket has a time of resolution exactly when it is resolved.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_ticketevent" ("agent_id", "category_id", "customer_id", "description", "due_at", "external_id", "id", "number", "opened_at", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "priority", "resolved_at", "sla_id", "source", "started_at", "status", "team_id", "title") VALUES (NEW."agent_id", NEW."category_id", NEW."customer_id", NEW."description", NEW."due_at", NEW."external_id", NEW."id", NEW."number", NEW."opened_at", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."priority", NEW."resolved_at", NEW."sla_id", NEW."source", NEW."started_at", NEW."status", NEW."team_id", NEW."title"); RETURN NULL;', hash='e88f519c90216fb9e00201a522beb19507897743', operation='INSERT', pgid='pgtrigger_insert_insert_2d01a', table='tickets_ticket', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."agent_id" IS DISTINCT FROM (NEW."agent_id") OR OLD."category_id" IS DISTINCT FROM (NEW."category_id") OR OLD."customer_id" IS DISTINCT FROM (NEW."customer_id") OR OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."due_at" IS DISTINCT FROM (NEW."due_at") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."opened_at" IS DISTINCT FROM (NEW."opened_at") OR OLD."priority" IS DISTINCT FROM (NEW."priority") OR OLD."resolved_at" IS DISTINCT FROM (NEW."resolved_at") OR OLD."sla_id" IS DISTINCT FROM (NEW."sla_id") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."started_at" IS DISTINCT FROM (NEW."started_at") OR OLD."status" IS DISTINCT FROM (NEW."status") OR OLD."team_id" IS DISTINCT FROM (NEW."team_id") OR OLD."title" IS DISTINCT FROM (NEW."title"))', func='INSERT INTO "tickets_ticketevent" ("agent_id", "category_id", "customer_id", "description", "due_at", "external_id", "id", "number", "opened_at", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "priority", "resolved_at", "sla_id", "source", "started_at", "status", "team_id", "title") VALUES (NEW."agent_id", NEW."category_id", NEW."customer_id", NEW."description", NEW."due_at", NEW."external_id", NEW."id", NEW."number", NEW."opened_at", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."priority", NEW."resolved_at", NEW."sla_id", NEW."source", NEW."started_at", NEW."status", NEW."team_id", NEW."title"); RETURN NULL;', hash='c880a4c9f2d12b9f2794c22ff686301251f6e997', operation='UPDATE', pgid='pgtrigger_update_update_c6bd0', table='tickets_ticket', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_ticketevent" ("agent_id", "category_id", "customer_id", "description", "due_at", "external_id", "id", "number", "opened_at", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "priority", "resolved_at", "sla_id", "source", "started_at", "status", "team_id", "title") VALUES (OLD."agent_id", OLD."category_id", OLD."customer_id", OLD."description", OLD."due_at", OLD."external_id", OLD."id", OLD."number", OLD."opened_at", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."priority", OLD."resolved_at", OLD."sla_id", OLD."source", OLD."started_at", OLD."status", OLD."team_id", OLD."title"); RETURN NULL;', hash='0f1789237119df788089978fd057cb4a6177d2d5', operation='DELETE', pgid='pgtrigger_delete_delete_84422', table='tickets_ticket', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='SkillEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('expertise', models.DecimalField(decimal_places=2, default=Decimal('0.5'), help_text='From 0, a beginner, to 1, an expert.', max_digits=3, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('1'))])),
                ('learned', models.BooleanField(default=False, editable=False, help_text='Worked out from resolved tickets. Once someone edits it, it is left as they set it.')),
                ('agent', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='tickets.agent')),
                ('category', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='tickets.category')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_agent_category_expertise_learned_events', to='tickets.skill')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='35f058d7440e448b7ff599f4296de4cde34eaba3', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_4f75e', table='tickets_skillevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='Pause',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('starts_at', models.DateTimeField()),
                ('ends_at', models.DateTimeField(null=True)),
                ('ticket', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='pauses', to='tickets.ticket')),
            ],
            options={
                'ordering': ['starts_at'],
                'default_permissions': (),
                'constraints': [models.CheckConstraint(condition=models.Q(('starts_at__lte', models.F('ends_at'))), name='tickets_pause_order', violation_error_message='A pause cannot end before it starts.'), models.UniqueConstraint(condition=models.Q(('ends_at', None)), fields=('ticket',), name='tickets_one_open_pause')],
            },
        ),
        migrations.CreateModel(
            name='TicketEvent',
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
                ('priority', models.PositiveSmallIntegerField(choices=[(1, 'P1 Critical'), (2, 'P2 High'), (3, 'P3 Moderate'), (4, 'P4 Low'), (5, 'P5 Planning')], default=3)),
                ('opened_at', models.DateTimeField(blank=True, help_text='Left empty, now.', validators=[core.models.fields.validate_year], verbose_name='opened')),
                ('status', models.CharField(choices=[('new', 'New'), ('queued', 'Queued'), ('started', 'In progress'), ('paused', 'Paused'), ('resolved', 'Resolved')], default='new', editable=False, max_length=10)),
                ('due_at', models.DateTimeField(editable=False, verbose_name='due')),
                ('started_at', models.DateTimeField(editable=False, null=True, verbose_name='started')),
                ('resolved_at', models.DateTimeField(editable=False, null=True, verbose_name='resolved')),
                ('agent', models.ForeignKey(db_constraint=False, editable=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='tickets.agent')),
                ('category', models.ForeignKey(blank=True, db_constraint=False, help_text='Decides who can take it. Without one, it waits for a person to assign it.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='tickets.category')),
                ('customer', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.customer')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_number_title_description_customer_priority_category_team_opened_at_status_agent_sla_due_at_started_at_resolved_at_events', to='tickets.ticket')),
                ('sla', models.ForeignKey(db_constraint=False, editable=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='tickets.sla', verbose_name='SLA')),
                ('team', models.ForeignKey(blank=True, db_constraint=False, help_text='Its members can see it.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.team')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='825ed2aae011e1b02ab1de9d04b2e765d5eab462', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_2f517', table='tickets_ticketevent', when='BEFORE'))],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='agentteamslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_agentteamslinkevent" ("agent_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "team_id") VALUES (NEW."agent_id", NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."team_id"); RETURN NULL;', hash='8b194d6fca631568ceb45ebb3a04f7cb65008eb4', operation='INSERT', pgid='pgtrigger_insert_insert_fb93b', table='tickets_agent_teams', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='agentteamslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "tickets_agentteamslinkevent" ("agent_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "team_id") VALUES (OLD."agent_id", OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."team_id"); RETURN NULL;', hash='f9823b6012659225cc7353a98f77fef2d7648b41', operation='DELETE', pgid='pgtrigger_delete_delete_28290', table='tickets_agent_teams', when='AFTER')),
        ),
    ]
