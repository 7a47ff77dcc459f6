import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from decimal import Decimal
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('cmdb', '0001_initial'),
        ('core', '0001_initial'),
        ('pghistory', '0007_auto_20250421_0444'),
    ]

    operations = [
        migrations.CreateModel(
            name='Plan',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('status', models.CharField(choices=[('proposed', 'Waiting for approval'), ('in_force', 'In force'), ('rejected', 'Rejected'), ('stale', 'Out of date'), ('superseded', 'Superseded')], default='proposed', max_length=12)),
                ('cost', models.FloatField(verbose_name='expected cost')),
                ('bound', models.FloatField(blank=True, help_text='Nothing can cost less than this.', null=True)),
                ('baseline', models.CharField(help_text='What the saving is measured against.', max_length=200)),
                ('baseline_cost', models.FloatField(blank=True, null=True)),
                ('assumptions', models.JSONField(default=dict, editable=False)),
                ('created_at', models.DateTimeField(auto_now_add=True, verbose_name='proposed')),
                ('setup_cost', models.FloatField(verbose_name='set-up cost')),
                ('open_sites', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), help_text='The sites made ready in advance, standbys included.', size=None)),
                ('standby_sites', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), help_text='Those of them that normally deliver nothing.', size=None)),
                ('normal_sites', models.JSONField(help_text='From each service to the site that normally delivers it.')),
                ('responses', models.JSONField(help_text='For each scenario: what to activate, what moves, what is stranded.')),
                ('run', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)s', to='core.run')),
            ],
            options={
                'verbose_name': 'contingency plan',
                'ordering': ['-id'],
                'permissions': [('request_plan', 'Can ask for a contingency plan')],
                'abstract': False,
                'default_permissions': ('view', 'approve'),
                'constraints': [models.UniqueConstraint(condition=models.Q(('status__in', ['proposed', 'in_force'])), fields=('status',), name='continuity_plan_one_proposed_one_in_force')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_planevent" ("baseline", "baseline_cost", "bound", "cost", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "setup_cost", "status") VALUES (NEW."baseline", NEW."baseline_cost", NEW."bound", NEW."cost", NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."run_id", NEW."setup_cost", NEW."status"); RETURN NULL;', hash='8547f195928b9164394b1d1994b258e1a6b83bd8', operation='INSERT', pgid='pgtrigger_insert_insert_4ed9f', table='continuity_plan', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."baseline" IS DISTINCT FROM (NEW."baseline") OR OLD."baseline_cost" IS DISTINCT FROM (NEW."baseline_cost") OR OLD."bound" IS DISTINCT FROM (NEW."bound") OR OLD."cost" IS DISTINCT FROM (NEW."cost") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."run_id" IS DISTINCT FROM (NEW."run_id") OR OLD."setup_cost" IS DISTINCT FROM (NEW."setup_cost") OR OLD."status" IS DISTINCT FROM (NEW."status"))', func='INSERT INTO "continuity_planevent" ("baseline", "baseline_cost", "bound", "cost", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "setup_cost", "status") VALUES (NEW."baseline", NEW."baseline_cost", NEW."bound", NEW."cost", NEW."id", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."run_id", NEW."setup_cost", NEW."status"); RETURN NULL;', hash='10e58bded612716829200eb2fc169e83a00aa5e0', operation='UPDATE', pgid='pgtrigger_update_update_7b5b4', table='continuity_plan', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_planevent" ("baseline", "baseline_cost", "bound", "cost", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "setup_cost", "status") VALUES (OLD."baseline", OLD."baseline_cost", OLD."bound", OLD."cost", OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."run_id", OLD."setup_cost", OLD."status"); RETURN NULL;', hash='0ac351bf8e4f254ee0fe1c348145c2b9cb3d5996', operation='DELETE', pgid='pgtrigger_delete_delete_f7b8e', table='continuity_plan', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Scenario',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('description', models.TextField(blank=True)),
                ('probability_percent', models.DecimalField(decimal_places=3, help_text='Within one year. All scenarios together come to at most 100.', max_digits=6, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='chance (%)')),
                ('down', models.ManyToManyField(related_name='scenarios', to='cmdb.site', verbose_name='sites lost')),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='continuity_scenario_external_id', violation_error_message='This source already has a record with this id.'), models.CheckConstraint(condition=models.Q(('probability_percent__range', (0, 100))), name='continuity_scenario_probability', violation_error_message='A chance is from 0 to 100.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_scenarioevent" ("description", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "probability_percent", "source") VALUES (NEW."description", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."probability_percent", NEW."source"); RETURN NULL;', hash='678b2f6735db185f8a083885f81955dc79867e06', operation='INSERT', pgid='pgtrigger_insert_insert_07cb6', table='continuity_scenario', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."probability_percent" IS DISTINCT FROM (NEW."probability_percent") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "continuity_scenarioevent" ("description", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "probability_percent", "source") VALUES (NEW."description", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."probability_percent", NEW."source"); RETURN NULL;', hash='b41a0f744f6e316b8d6968b75871c1f039ae60e9', operation='UPDATE', pgid='pgtrigger_update_update_ed016', table='continuity_scenario', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_scenarioevent" ("description", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "probability_percent", "source") VALUES (OLD."description", OLD."external_id", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."probability_percent", OLD."source"); RETURN NULL;', hash='7aa9826b69895b5c69ddc45a22f297c6a96d3257', operation='DELETE', pgid='pgtrigger_delete_delete_ea290', table='continuity_scenario', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Service',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('description', models.TextField(blank=True)),
                ('current_site', models.ForeignKey(blank=True, help_text='Where it runs today. A plan moves it only if that site is not worth keeping.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='current_services', to='cmdb.site')),
                ('customer', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='services', to='core.customer')),
                ('sites', models.ManyToManyField(help_text='The sites that can deliver it.', related_name='services', to='cmdb.site', verbose_name='possible sites')),
            ],
            options={
                'verbose_name': 'critical service',
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='continuity_service_external_id', violation_error_message='This source already has a record with this id.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceevent" ("current_site_id", "customer_id", "description", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."current_site_id", NEW."customer_id", NEW."description", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."source"); RETURN NULL;', hash='67f131b9aa4aa9f5fa0588053046e428d6f3bc62', operation='INSERT', pgid='pgtrigger_insert_insert_03803', table='continuity_service', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."current_site_id" IS DISTINCT FROM (NEW."current_site_id") OR OLD."customer_id" IS DISTINCT FROM (NEW."customer_id") OR OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "continuity_serviceevent" ("current_site_id", "customer_id", "description", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."current_site_id", NEW."customer_id", NEW."description", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."source"); RETURN NULL;', hash='30d24b691ff4bedc076c4d67941bb10a1673b38c', operation='UPDATE', pgid='pgtrigger_update_update_bdf43', table='continuity_service', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceevent" ("current_site_id", "customer_id", "description", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (OLD."current_site_id", OLD."customer_id", OLD."description", OLD."external_id", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."source"); RETURN NULL;', hash='5b0d67298b501858e295cfdc96732d83f0d007a6', operation='DELETE', pgid='pgtrigger_delete_delete_afcd8', table='continuity_service', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='PlanEvent',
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
                ('setup_cost', models.FloatField(verbose_name='set-up cost')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_run_status_cost_bound_baseline_baseline_cost_setup_cost_events', to='continuity.plan')),
                ('run', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.run')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='90c039f74e84ef4f812328bbd42a0dd1b76a8c75', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_fa53e', table='continuity_planevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ScenarioDownLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('continuity.scenario_down',),
        ),
        migrations.CreateModel(
            name='ScenarioDownLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('scenario', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.scenario')),
                ('site', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='cb21ceee95cd405bef18cc8b7e47454c3acd8f07', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_2a070', table='continuity_scenariodownlinkevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ScenarioEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('description', models.TextField(blank=True)),
                ('probability_percent', models.DecimalField(decimal_places=3, help_text='Within one year. All scenarios together come to at most 100.', max_digits=6, validators=[django.core.validators.MinValueValidator(Decimal('0')), django.core.validators.MaxValueValidator(Decimal('100'))], verbose_name='chance (%)')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_description_probability_percent_events', to='continuity.scenario')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='1bd0e5bbf88a4995a920971ea4ad492220f5c804', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_b3734', table='continuity_scenarioevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ServiceEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('description', models.TextField(blank=True)),
                ('current_site', models.ForeignKey(blank=True, db_constraint=False, help_text='Where it runs today. A plan moves it only if that site is not worth keeping.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site')),
                ('customer', models.ForeignKey(blank=True, db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='core.customer')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_description_customer_current_site_events', to='continuity.service')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='8f5803215c9992c15caa3377c67890ca1f9f5195', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_f054b', table='continuity_serviceevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='ServiceSitesLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('continuity.service_sites',),
        ),
        migrations.CreateModel(
            name='ServiceSitesLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('service', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service')),
                ('site', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='c0c0a6407404067955df97b1d5b33b8fb5c7089b', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_8c116', table='continuity_servicesiteslinkevent', when='BEFORE'))],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='scenariodownlink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_scenariodownlinkevent" ("id", "pgh_context_id", "pgh_created_at", "pgh_label", "scenario_id", "site_id") VALUES (NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."scenario_id", NEW."site_id"); RETURN NULL;', hash='12ab3fc99d2c6b82cc7b0f3d6233e438aa50c8d9', operation='INSERT', pgid='pgtrigger_insert_insert_833ff', table='continuity_scenario_down', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='scenariodownlink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_scenariodownlinkevent" ("id", "pgh_context_id", "pgh_created_at", "pgh_label", "scenario_id", "site_id") VALUES (OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."scenario_id", OLD."site_id"); RETURN NULL;', hash='53780d1b27ada7d2015869b0fa3ed774f0c8f5fd', operation='DELETE', pgid='pgtrigger_delete_delete_ef2a3', table='continuity_scenario_down', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='servicesiteslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_servicesiteslinkevent" ("id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id", "site_id") VALUES (NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."service_id", NEW."site_id"); RETURN NULL;', hash='f058c608435e1309ec380b80be4622f3b42ba4f7', operation='INSERT', pgid='pgtrigger_insert_insert_49e58', table='continuity_service_sites', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='servicesiteslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_servicesiteslinkevent" ("id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id", "site_id") VALUES (OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."service_id", OLD."site_id"); RETURN NULL;', hash='df3b60327453ab4fb8e2613db3adfd8c3c9e16cc', operation='DELETE', pgid='pgtrigger_delete_delete_b5715', table='continuity_service_sites', when='AFTER')),
        ),
    ]
