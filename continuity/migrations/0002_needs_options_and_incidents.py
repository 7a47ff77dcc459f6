import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from decimal import Decimal
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('cmdb', '0002_site_limits'),
        ('continuity', '0001_initial'),
        ('core', '0002_events_and_mail'),
        ('pghistory', '0007_auto_20250421_0444'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Incident',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('title', models.CharField(max_length=200)),
                ('description', models.TextField(blank=True)),
                ('drill', models.BooleanField(default=False, help_text='A rehearsal: no site is down and no service moves.')),
                ('status', models.CharField(choices=[('open', 'Under way'), ('returning', 'On the way back'), ('closed', 'Closed')], default='open', max_length=12)),
                ('basis', models.TextField(blank=True, help_text='How the latest moves were chosen.')),
                ('warnings', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, size=None)),
                ('started_at', models.DateTimeField(help_text='When the first sites were lost.', verbose_name='started')),
                ('revised_at', models.DateTimeField(help_text='When the checklist was last worked out.', verbose_name='revised')),
                ('closed_at', models.DateTimeField(null=True, verbose_name='closed')),
            ],
            options={
                'verbose_name': 'site incident',
                'ordering': ['-id'],
                'permissions': [('lead_incident', 'Can declare and lead an incident or a drill')],
                'default_permissions': ('view',),
            },
        ),
        migrations.CreateModel(
            name='IncidentDownLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='IncidentEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('title', models.CharField(max_length=200)),
                ('description', models.TextField(blank=True)),
                ('drill', models.BooleanField(default=False, help_text='A rehearsal: no site is down and no service moves.')),
                ('status', models.CharField(choices=[('open', 'Under way'), ('returning', 'On the way back'), ('closed', 'Closed')], default='open', max_length=12)),
                ('basis', models.TextField(blank=True, help_text='How the latest moves were chosen.')),
                ('started_at', models.DateTimeField(help_text='When the first sites were lost.', verbose_name='started')),
                ('closed_at', models.DateTimeField(null=True, verbose_name='closed')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='IncidentSitesLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='IncidentStep',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.PositiveIntegerField(help_text='Within its incident. It never changes.')),
                ('position', models.PositiveIntegerField(help_text='Its place in the checklist.')),
                ('kind', models.CharField(choices=[('activate', 'Activate a site'), ('move', 'Move a service'), ('stranded', 'Report a stranded service'), ('return', 'Bring a service back'), ('stand_down', 'Stand a site down')], max_length=12)),
                ('status', models.CharField(choices=[('to_do', 'To do'), ('done', 'Done'), ('dropped', 'No longer needed')], default='to_do', max_length=12)),
                ('service_name', models.CharField(blank=True, max_length=200)),
                ('after', django.contrib.postgres.fields.ArrayField(base_field=models.PositiveIntegerField(), default=list, help_text='The numbers of the steps before it.', size=None)),
                ('instructions', models.TextField(blank=True)),
                ('note', models.TextField(blank=True, help_text='Why a service is stranded, or which stranded ones it depends on.')),
                ('starts_at', models.DateTimeField(verbose_name='planned start')),
                ('ends_at', models.DateTimeField(verbose_name='planned end')),
                ('due_at', models.DateTimeField(help_text='When the service’s recovery time runs out.', null=True, verbose_name='due')),
                ('done_at', models.DateTimeField(null=True, verbose_name='ticked')),
                ('comment', models.TextField(blank=True)),
            ],
            options={
                'verbose_name': 'checklist step',
                'ordering': ['-incident_id', 'position'],
                'permissions': [('tick_incidentstep', 'Can tick their own steps')],
                'default_permissions': ('view',),
            },
        ),
        migrations.CreateModel(
            name='IncidentStepEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('number', models.PositiveIntegerField(help_text='Within its incident. It never changes.')),
                ('kind', models.CharField(choices=[('activate', 'Activate a site'), ('move', 'Move a service'), ('stranded', 'Report a stranded service'), ('return', 'Bring a service back'), ('stand_down', 'Stand a site down')], max_length=12)),
                ('status', models.CharField(choices=[('to_do', 'To do'), ('done', 'Done'), ('dropped', 'No longer needed')], default='to_do', max_length=12)),
                ('service_name', models.CharField(blank=True, max_length=200)),
                ('starts_at', models.DateTimeField(verbose_name='planned start')),
                ('ends_at', models.DateTimeField(verbose_name='planned end')),
                ('due_at', models.DateTimeField(help_text='When the service’s recovery time runs out.', null=True, verbose_name='due')),
                ('done_at', models.DateTimeField(null=True, verbose_name='ticked')),
                ('comment', models.TextField(blank=True)),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='PlanRequest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('keep_current', models.BooleanField(default=False, help_text='Every service stays where it runs today. The plan chooses only standbys and responses.', verbose_name='keep today’s assignment')),
                ('standbys', models.BooleanField(default=True, help_text='Sites may be kept ready that normally deliver nothing.', verbose_name='allow standbys')),
                ('max_scenario_cost', models.DecimalField(blank=True, decimal_places=2, help_text='Activations and losses in any one scenario. Empty means no cap.', max_digits=14, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='most that a scenario may cost')),
            ],
            options={
                'default_permissions': (),
            },
        ),
        migrations.CreateModel(
            name='ServiceDependsOnLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='ServiceExcludedSitesLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='ServiceItemsLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='ServiceNeededClassesLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='ServiceNeededItemsLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='SiteContact',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('instructions', models.TextField(blank=True, help_text='How to activate it, and whom to call. Printed in the runbook.')),
            ],
            options={
                'ordering': ['site_id'],
            },
        ),
        migrations.CreateModel(
            name='SiteContactEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('instructions', models.TextField(blank=True, help_text='How to activate it, and whom to call. Printed in the runbook.')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.AddField(
            model_name='service',
            name='depends_on',
            field=models.ManyToManyField(blank=True, help_text='Further services that must run before it can.', related_name='dependants', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='service',
            name='excluded_sites',
            field=models.ManyToManyField(blank=True, help_text='Never used for it, even if they have what it needs.', related_name='excluded_services', to='cmdb.site', verbose_name='sites ruled out by hand'),
        ),
        migrations.AddField(
            model_name='service',
            name='items',
            field=models.ManyToManyField(blank=True, help_text='Its own items. It depends on each service whose items these need or call.', related_name='part_of_services', to='cmdb.item', verbose_name='made up of'),
        ),
        migrations.AddField(
            model_name='service',
            name='needed_classes',
            field=models.ManyToManyField(blank=True, help_text='A site can deliver it only if it has an item of each of these classes.', related_name='needed_by_services', to='cmdb.itemclass', verbose_name='needs an item of each class'),
        ),
        migrations.AddField(
            model_name='service',
            name='needed_items',
            field=models.ManyToManyField(blank=True, help_text='A site has an item that stands there, or one whose redundancy pools have enough members there.', related_name='needed_by_services', to='cmdb.item', verbose_name='needs these items'),
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='plan',
            name='insert_insert',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='plan',
            name='update_update',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='plan',
            name='delete_delete',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='scenario',
            name='insert_insert',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='scenario',
            name='update_update',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='scenario',
            name='delete_delete',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='service',
            name='insert_insert',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='service',
            name='update_update',
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name='service',
            name='delete_delete',
        ),
        migrations.AddField(
            model_name='plan',
            name='checked_state',
            field=models.TextField(blank=True, editable=False),
        ),
        migrations.AddField(
            model_name='plan',
            name='curve',
            field=models.JSONField(default=list, help_text='Other plans, from the cheapest to the safest.'),
        ),
        migrations.AddField(
            model_name='plan',
            name='in_force_cost',
            field=models.FloatField(blank=True, help_text='What the sites of the plan that was then in force would cost on the same data.', null=True, verbose_name='cost of the plan in force'),
        ),
        migrations.AddField(
            model_name='plan',
            name='keep_current',
            field=models.BooleanField(default=False, help_text='Every service stays where it runs today. The plan chooses only standbys and responses.', verbose_name='keep today’s assignment'),
        ),
        migrations.AddField(
            model_name='plan',
            name='max_scenario_cost',
            field=models.DecimalField(blank=True, decimal_places=2, help_text='Activations and losses in any one scenario. Empty means no cap.', max_digits=14, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='most that a scenario may cost'),
        ),
        migrations.AddField(
            model_name='plan',
            name='outdated',
            field=django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, help_text='What has changed since it was planned. Kept up while it waits or is in force.', size=None, verbose_name='out of date because'),
        ),
        migrations.AddField(
            model_name='plan',
            name='standbys',
            field=models.BooleanField(default=True, help_text='Sites may be kept ready that normally deliver nothing.', verbose_name='allow standbys'),
        ),
        migrations.AddField(
            model_name='plan',
            name='worst_cost',
            field=models.FloatField(default=0, help_text='On top of the set-up cost.', verbose_name='worst scenario’s cost'),
        ),
        migrations.AddField(
            model_name='planevent',
            name='in_force_cost',
            field=models.FloatField(blank=True, help_text='What the sites of the plan that was then in force would cost on the same data.', null=True, verbose_name='cost of the plan in force'),
        ),
        migrations.AddField(
            model_name='planevent',
            name='keep_current',
            field=models.BooleanField(default=False, help_text='Every service stays where it runs today. The plan chooses only standbys and responses.', verbose_name='keep today’s assignment'),
        ),
        migrations.AddField(
            model_name='planevent',
            name='max_scenario_cost',
            field=models.DecimalField(blank=True, decimal_places=2, help_text='Activations and losses in any one scenario. Empty means no cap.', max_digits=14, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='most that a scenario may cost'),
        ),
        migrations.AddField(
            model_name='planevent',
            name='outdated',
            field=django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), default=list, help_text='What has changed since it was planned. Kept up while it waits or is in force.', size=None, verbose_name='out of date because'),
        ),
        migrations.AddField(
            model_name='planevent',
            name='standbys',
            field=models.BooleanField(default=True, help_text='Sites may be kept ready that normally deliver nothing.', verbose_name='allow standbys'),
        ),
        migrations.AddField(
            model_name='planevent',
            name='worst_cost',
            field=models.FloatField(default=0, help_text='On top of the set-up cost.', verbose_name='worst scenario’s cost'),
        ),
        migrations.AddField(
            model_name='scenario',
            name='as_generated',
            field=models.JSONField(default=dict, editable=False),
        ),
        migrations.AddField(
            model_name='scenario',
            name='generated_from',
            field=models.CharField(blank=True, editable=False, help_text='Such as site:3, region:coast or item:41. Empty if it was entered by hand.', max_length=220),
        ),
        migrations.AddField(
            model_name='scenarioevent',
            name='generated_from',
            field=models.CharField(blank=True, editable=False, help_text='Such as site:3, region:coast or item:41. Empty if it was entered by hand.', max_length=220),
        ),
        migrations.AddField(
            model_name='service',
            name='instructions',
            field=models.TextField(blank=True, help_text='How to move it. Printed in the runbook.'),
        ),
        migrations.AddField(
            model_name='service',
            name='loss',
            field=models.DecimalField(blank=True, decimal_places=2, help_text='What a scenario costs in which it has no site. A plan accepts that where saving it costs more.', max_digits=14, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='loss if stranded'),
        ),
        migrations.AddField(
            model_name='service',
            name='moved_to',
            field=models.ForeignKey(editable=False, help_text='Where an incident has moved it for the time being.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='service',
            name='owner',
            field=models.ForeignKey(blank=True, help_text='Who moves it in an incident. Left empty, the incident’s lead.', null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='service',
            name='recovery_minutes',
            field=models.PositiveIntegerField(blank=True, help_text='How soon it must run again. A plan does not count on sites that take longer.', null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(527040)], verbose_name='recovery time in minutes'),
        ),
        migrations.AddField(
            model_name='service',
            name='size',
            field=models.PositiveIntegerField(default=1, help_text='How much of a site’s capacity it takes.'),
        ),
        migrations.AddField(
            model_name='serviceevent',
            name='instructions',
            field=models.TextField(blank=True, help_text='How to move it. Printed in the runbook.'),
        ),
        migrations.AddField(
            model_name='serviceevent',
            name='loss',
            field=models.DecimalField(blank=True, decimal_places=2, help_text='What a scenario costs in which it has no site. A plan accepts that where saving it costs more.', max_digits=14, null=True, validators=[django.core.validators.MinValueValidator(Decimal('0'))], verbose_name='loss if stranded'),
        ),
        migrations.AddField(
            model_name='serviceevent',
            name='moved_to',
            field=models.ForeignKey(db_constraint=False, editable=False, help_text='Where an incident has moved it for the time being.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='serviceevent',
            name='owner',
            field=models.ForeignKey(blank=True, db_constraint=False, help_text='Who moves it in an incident. Left empty, the incident’s lead.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='serviceevent',
            name='recovery_minutes',
            field=models.PositiveIntegerField(blank=True, help_text='How soon it must run again. A plan does not count on sites that take longer.', null=True, validators=[django.core.validators.MinValueValidator(0), django.core.validators.MaxValueValidator(527040)], verbose_name='recovery time in minutes'),
        ),
        migrations.AddField(
            model_name='serviceevent',
            name='size',
            field=models.PositiveIntegerField(default=1, help_text='How much of a site’s capacity it takes.'),
        ),
        migrations.AlterField(
            model_name='planevent',
            name='pgh_obj',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_run_status_cost_bound_baseline_baseline_cost_keep_current_standbys_max_scenario_cost_setup_cost_worst_cost_in_force_cost_outdated_events', to='continuity.plan'),
        ),
        migrations.AlterField(
            model_name='scenarioevent',
            name='pgh_obj',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_description_probability_percent_generated_from_events', to='continuity.scenario'),
        ),
        migrations.AlterField(
            model_name='service',
            name='sites',
            field=models.ManyToManyField(blank=True, help_text='Possible whatever the CMDB says. If it names no needs, these are its only sites.', related_name='services', to='cmdb.site', verbose_name='sites allowed by hand'),
        ),
        migrations.AlterField(
            model_name='serviceevent',
            name='pgh_obj',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_description_customer_owner_instructions_current_site_moved_to_size_recovery_minutes_loss_events', to='continuity.service'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='plan',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_planevent" ("baseline", "baseline_cost", "bound", "cost", "id", "in_force_cost", "keep_current", "max_scenario_cost", "outdated", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "setup_cost", "standbys", "status", "worst_cost") VALUES (NEW."baseline", NEW."baseline_cost", NEW."bound", NEW."cost", NEW."id", NEW."in_force_cost", NEW."keep_current", NEW."max_scenario_cost", NEW."outdated", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."run_id", NEW."setup_cost", NEW."standbys", NEW."status", NEW."worst_cost"); RETURN NULL;', hash='aa543f26ec3471da322680176226b54091604b37', operation='INSERT', pgid='pgtrigger_insert_insert_4ed9f', table='continuity_plan', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='plan',
            trigger=pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."baseline" IS DISTINCT FROM (NEW."baseline") OR OLD."baseline_cost" IS DISTINCT FROM (NEW."baseline_cost") OR OLD."bound" IS DISTINCT FROM (NEW."bound") OR OLD."cost" IS DISTINCT FROM (NEW."cost") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."in_force_cost" IS DISTINCT FROM (NEW."in_force_cost") OR OLD."keep_current" IS DISTINCT FROM (NEW."keep_current") OR OLD."max_scenario_cost" IS DISTINCT FROM (NEW."max_scenario_cost") OR OLD."outdated" IS DISTINCT FROM (NEW."outdated") OR OLD."run_id" IS DISTINCT FROM (NEW."run_id") OR OLD."setup_cost" IS DISTINCT FROM (NEW."setup_cost") OR OLD."standbys" IS DISTINCT FROM (NEW."standbys") OR OLD."status" IS DISTINCT FROM (NEW."status") OR OLD."worst_cost" IS DISTINCT FROM (NEW."worst_cost"))', func='INSERT INTO "continuity_planevent" ("baseline", "baseline_cost", "bound", "cost", "id", "in_force_cost", "keep_current", "max_scenario_cost", "outdated", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "setup_cost", "standbys", "status", "worst_cost") VALUES (NEW."baseline", NEW."baseline_cost", NEW."bound", NEW."cost", NEW."id", NEW."in_force_cost", NEW."keep_current", NEW."max_scenario_cost", NEW."outdated", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."run_id", NEW."setup_cost", NEW."standbys", NEW."status", NEW."worst_cost"); RETURN NULL;', hash='6ab19f2f79bcf84ae70afbdbed9aec28c1563840', operation='UPDATE', pgid='pgtrigger_update_update_7b5b4', table='continuity_plan', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='plan',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_planevent" ("baseline", "baseline_cost", "bound", "cost", "id", "in_force_cost", "keep_current", "max_scenario_cost", "outdated", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "run_id", "setup_cost", "standbys", "status", "worst_cost") VALUES (OLD."baseline", OLD."baseline_cost", OLD."bound", OLD."cost", OLD."id", OLD."in_force_cost", OLD."keep_current", OLD."max_scenario_cost", OLD."outdated", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."run_id", OLD."setup_cost", OLD."standbys", OLD."status", OLD."worst_cost"); RETURN NULL;', hash='997cdbeedbe75c527ee8ad79cae0f3ac0899b5ef', operation='DELETE', pgid='pgtrigger_delete_delete_f7b8e', table='continuity_plan', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='scenario',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_scenarioevent" ("description", "external_id", "generated_from", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "probability_percent", "source") VALUES (NEW."description", NEW."external_id", NEW."generated_from", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."probability_percent", NEW."source"); RETURN NULL;', hash='846a23fadce7e248d35afb6e73547e8d689ea5cc', operation='INSERT', pgid='pgtrigger_insert_insert_07cb6', table='continuity_scenario', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='scenario',
            trigger=pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."generated_from" IS DISTINCT FROM (NEW."generated_from") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."probability_percent" IS DISTINCT FROM (NEW."probability_percent") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "continuity_scenarioevent" ("description", "external_id", "generated_from", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "probability_percent", "source") VALUES (NEW."description", NEW."external_id", NEW."generated_from", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."probability_percent", NEW."source"); RETURN NULL;', hash='b57302b0e32a015f462daa0c7e1783ba9507723a', operation='UPDATE', pgid='pgtrigger_update_update_ed016', table='continuity_scenario', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='scenario',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_scenarioevent" ("description", "external_id", "generated_from", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "probability_percent", "source") VALUES (OLD."description", OLD."external_id", OLD."generated_from", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."probability_percent", OLD."source"); RETURN NULL;', hash='6a9f5d369a848f45aac175e6a295cf6eef9c5cbf', operation='DELETE', pgid='pgtrigger_delete_delete_ea290', table='continuity_scenario', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='service',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceevent" ("current_site_id", "customer_id", "description", "external_id", "id", "instructions", "loss", "moved_to_id", "name", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recovery_minutes", "size", "source") VALUES (NEW."current_site_id", NEW."customer_id", NEW."description", NEW."external_id", NEW."id", NEW."instructions", NEW."loss", NEW."moved_to_id", NEW."name", NEW."owner_id", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."recovery_minutes", NEW."size", NEW."source"); RETURN NULL;', hash='1964c7e2d15d8c30b672df1ad2bb1b60087281db', operation='INSERT', pgid='pgtrigger_insert_insert_03803', table='continuity_service', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='service',
            trigger=pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."current_site_id" IS DISTINCT FROM (NEW."current_site_id") OR OLD."customer_id" IS DISTINCT FROM (NEW."customer_id") OR OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."instructions" IS DISTINCT FROM (NEW."instructions") OR OLD."loss" IS DISTINCT FROM (NEW."loss") OR OLD."moved_to_id" IS DISTINCT FROM (NEW."moved_to_id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."owner_id" IS DISTINCT FROM (NEW."owner_id") OR OLD."recovery_minutes" IS DISTINCT FROM (NEW."recovery_minutes") OR OLD."size" IS DISTINCT FROM (NEW."size") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "continuity_serviceevent" ("current_site_id", "customer_id", "description", "external_id", "id", "instructions", "loss", "moved_to_id", "name", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recovery_minutes", "size", "source") VALUES (NEW."current_site_id", NEW."customer_id", NEW."description", NEW."external_id", NEW."id", NEW."instructions", NEW."loss", NEW."moved_to_id", NEW."name", NEW."owner_id", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."recovery_minutes", NEW."size", NEW."source"); RETURN NULL;', hash='ba996551d8a26e0b85fde258d3e1db233b2ffa3a', operation='UPDATE', pgid='pgtrigger_update_update_bdf43', table='continuity_service', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='service',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceevent" ("current_site_id", "customer_id", "description", "external_id", "id", "instructions", "loss", "moved_to_id", "name", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "recovery_minutes", "size", "source") VALUES (OLD."current_site_id", OLD."customer_id", OLD."description", OLD."external_id", OLD."id", OLD."instructions", OLD."loss", OLD."moved_to_id", OLD."name", OLD."owner_id", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."recovery_minutes", OLD."size", OLD."source"); RETURN NULL;', hash='3fe9bd96d1f3661bf10bf701c800489b28c4d805', operation='DELETE', pgid='pgtrigger_delete_delete_afcd8', table='continuity_service', when='AFTER')),
        ),
        migrations.AddConstraint(
            model_name='scenario',
            constraint=models.UniqueConstraint(condition=models.Q(('generated_from', ''), _negated=True), fields=('generated_from',), name='continuity_scenario_generated_once'),
        ),
        migrations.AddField(
            model_name='incident',
            name='down',
            field=models.ManyToManyField(related_name='+', to='cmdb.site', verbose_name='still down'),
        ),
        migrations.AddField(
            model_name='incident',
            name='lead',
            field=models.ForeignKey(help_text='Owns the steps that have no other owner.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='incident',
            name='plan',
            field=models.ForeignKey(help_text='In force when it was declared.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='incidents', to='continuity.plan'),
        ),
        migrations.AddField(
            model_name='incident',
            name='sites',
            field=models.ManyToManyField(related_name='incidents', to='cmdb.site', verbose_name='sites lost'),
        ),
        migrations.AddField(
            model_name='incidentdownlinkevent',
            name='incident',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.incident'),
        ),
        migrations.AddField(
            model_name='incidentdownlinkevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='incidentdownlinkevent',
            name='site',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='incidentevent',
            name='lead',
            field=models.ForeignKey(db_constraint=False, help_text='Owns the steps that have no other owner.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='incidentevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='incidentevent',
            name='pgh_obj',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_title_description_drill_status_lead_plan_basis_started_at_closed_at_events', to='continuity.incident'),
        ),
        migrations.AddField(
            model_name='incidentevent',
            name='plan',
            field=models.ForeignKey(db_constraint=False, help_text='In force when it was declared.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.plan'),
        ),
        migrations.AddField(
            model_name='incidentsiteslinkevent',
            name='incident',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.incident'),
        ),
        migrations.AddField(
            model_name='incidentsiteslinkevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='incidentsiteslinkevent',
            name='site',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='incidentstep',
            name='done_by',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='ticked by'),
        ),
        migrations.AddField(
            model_name='incidentstep',
            name='incident',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='steps', to='continuity.incident'),
        ),
        migrations.AddField(
            model_name='incidentstep',
            name='origin',
            field=models.ForeignKey(help_text='Where the service was.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='incidentstep',
            name='owner',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='incidentstep',
            name='service',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='incidentstep',
            name='site',
            field=models.ForeignKey(help_text='Where it goes, or the site that is worked on.', null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='done_by',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL, verbose_name='ticked by'),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='incident',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.incident'),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='origin',
            field=models.ForeignKey(db_constraint=False, help_text='Where the service was.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='owner',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='pgh_obj',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_incident_number_kind_status_service_service_name_origin_site_owner_starts_at_ends_at_due_at_done_at_done_by_comment_events', to='continuity.incidentstep'),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='service',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='incidentstepevent',
            name='site',
            field=models.ForeignKey(db_constraint=False, help_text='Where it goes, or the site that is worked on.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='planrequest',
            name='run',
            field=models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='core.run'),
        ),
        migrations.AddField(
            model_name='servicedependsonlinkevent',
            name='from_service',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='servicedependsonlinkevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='servicedependsonlinkevent',
            name='to_service',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='serviceexcludedsiteslinkevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='serviceexcludedsiteslinkevent',
            name='service',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='serviceexcludedsiteslinkevent',
            name='site',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='serviceitemslinkevent',
            name='item',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item'),
        ),
        migrations.AddField(
            model_name='serviceitemslinkevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='serviceitemslinkevent',
            name='service',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='serviceneededclasseslinkevent',
            name='itemclass',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.itemclass'),
        ),
        migrations.AddField(
            model_name='serviceneededclasseslinkevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='serviceneededclasseslinkevent',
            name='service',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='serviceneededitemslinkevent',
            name='item',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.item'),
        ),
        migrations.AddField(
            model_name='serviceneededitemslinkevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='serviceneededitemslinkevent',
            name='service',
            field=models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='continuity.service'),
        ),
        migrations.AddField(
            model_name='sitecontact',
            name='owner',
            field=models.ForeignKey(blank=True, help_text='Who activates the site and stands it down. Left empty, the incident’s lead.', null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='sitecontact',
            name='site',
            field=models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='contact', to='cmdb.site'),
        ),
        migrations.AddField(
            model_name='sitecontactevent',
            name='owner',
            field=models.ForeignKey(blank=True, db_constraint=False, help_text='Who activates the site and stands it down. Left empty, the incident’s lead.', null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL),
        ),
        migrations.AddField(
            model_name='sitecontactevent',
            name='pgh_context',
            field=models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context'),
        ),
        migrations.AddField(
            model_name='sitecontactevent',
            name='pgh_obj',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_site_owner_instructions_events', to='continuity.sitecontact'),
        ),
        migrations.AddField(
            model_name='sitecontactevent',
            name='site',
            field=models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='cmdb.site'),
        ),
        migrations.CreateModel(
            name='ServiceDependsOnLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
                'indexes': [],
                'constraints': [],
            },
            bases=('continuity.service_depends_on',),
        ),
        migrations.CreateModel(
            name='ServiceExcludedSitesLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
                'indexes': [],
                'constraints': [],
            },
            bases=('continuity.service_excluded_sites',),
        ),
        migrations.CreateModel(
            name='ServiceItemsLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
                'indexes': [],
                'constraints': [],
            },
            bases=('continuity.service_items',),
        ),
        migrations.CreateModel(
            name='ServiceNeededClassesLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
                'indexes': [],
                'constraints': [],
            },
            bases=('continuity.service_needed_classes',),
        ),
        migrations.CreateModel(
            name='ServiceNeededItemsLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
                'indexes': [],
                'constraints': [],
            },
            bases=('continuity.service_needed_items',),
        ),
        migrations.CreateModel(
            name='IncidentDownLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
                'indexes': [],
                'constraints': [],
            },
            bases=('continuity.incident_down',),
        ),
        migrations.AddConstraint(
            model_name='incident',
            constraint=models.UniqueConstraint(condition=models.Q(('drill', False), models.Q(('status', 'closed'), _negated=True)), fields=('drill',), name='continuity_incident_one_at_a_time'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incident',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentevent" ("basis", "closed_at", "description", "drill", "id", "lead_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "plan_id", "started_at", "status", "title") VALUES (NEW."basis", NEW."closed_at", NEW."description", NEW."drill", NEW."id", NEW."lead_id", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."plan_id", NEW."started_at", NEW."status", NEW."title"); RETURN NULL;', hash='172d6e3432abfce0509751b2c70c2207f2da0a93', operation='INSERT', pgid='pgtrigger_insert_insert_8728c', table='continuity_incident', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incident',
            trigger=pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."basis" IS DISTINCT FROM (NEW."basis") OR OLD."closed_at" IS DISTINCT FROM (NEW."closed_at") OR OLD."description" IS DISTINCT FROM (NEW."description") OR OLD."drill" IS DISTINCT FROM (NEW."drill") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."lead_id" IS DISTINCT FROM (NEW."lead_id") OR OLD."plan_id" IS DISTINCT FROM (NEW."plan_id") OR OLD."started_at" IS DISTINCT FROM (NEW."started_at") OR OLD."status" IS DISTINCT FROM (NEW."status") OR OLD."title" IS DISTINCT FROM (NEW."title"))', func='INSERT INTO "continuity_incidentevent" ("basis", "closed_at", "description", "drill", "id", "lead_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "plan_id", "started_at", "status", "title") VALUES (NEW."basis", NEW."closed_at", NEW."description", NEW."drill", NEW."id", NEW."lead_id", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."plan_id", NEW."started_at", NEW."status", NEW."title"); RETURN NULL;', hash='9049925b7869c837421acbb259abe738b59d3ae1', operation='UPDATE', pgid='pgtrigger_update_update_59599', table='continuity_incident', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incident',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentevent" ("basis", "closed_at", "description", "drill", "id", "lead_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "plan_id", "started_at", "status", "title") VALUES (OLD."basis", OLD."closed_at", OLD."description", OLD."drill", OLD."id", OLD."lead_id", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."plan_id", OLD."started_at", OLD."status", OLD."title"); RETURN NULL;', hash='d650fed24f98d80d0de3dffa9437f403ef66fa03', operation='DELETE', pgid='pgtrigger_delete_delete_3cbf6', table='continuity_incident', when='AFTER')),
        ),
        migrations.CreateModel(
            name='IncidentSitesLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
                'indexes': [],
                'constraints': [],
            },
            bases=('continuity.incident_sites',),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentdownlinkevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='0557139d6c2c63ee172ca2f6a349ebca1205411c', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_991a7', table='continuity_incidentdownlinkevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='dde67fe3cc608695029a9761506b49918ac9d14f', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_5e0f4', table='continuity_incidentevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentsiteslinkevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='d033ad72e1aafefd01cc552702fc4e94ee428299', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_16d38', table='continuity_incidentsiteslinkevent', when='BEFORE')),
        ),
        migrations.AddConstraint(
            model_name='incidentstep',
            constraint=models.UniqueConstraint(fields=('incident', 'number'), name='continuity_step_number_once'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentstep',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentstepevent" ("comment", "done_at", "done_by_id", "due_at", "ends_at", "id", "incident_id", "kind", "number", "origin_id", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "service_id", "service_name", "site_id", "starts_at", "status") VALUES (NEW."comment", NEW."done_at", NEW."done_by_id", NEW."due_at", NEW."ends_at", NEW."id", NEW."incident_id", NEW."kind", NEW."number", NEW."origin_id", NEW."owner_id", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."service_id", NEW."service_name", NEW."site_id", NEW."starts_at", NEW."status"); RETURN NULL;', hash='de3d1d089c4d7ca96b18020ac3a04f14c1cd4e44', operation='INSERT', pgid='pgtrigger_insert_insert_983cc', table='continuity_incidentstep', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentstep',
            trigger=pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."comment" IS DISTINCT FROM (NEW."comment") OR OLD."done_at" IS DISTINCT FROM (NEW."done_at") OR OLD."done_by_id" IS DISTINCT FROM (NEW."done_by_id") OR OLD."due_at" IS DISTINCT FROM (NEW."due_at") OR OLD."ends_at" IS DISTINCT FROM (NEW."ends_at") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."incident_id" IS DISTINCT FROM (NEW."incident_id") OR OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."number" IS DISTINCT FROM (NEW."number") OR OLD."origin_id" IS DISTINCT FROM (NEW."origin_id") OR OLD."owner_id" IS DISTINCT FROM (NEW."owner_id") OR OLD."service_id" IS DISTINCT FROM (NEW."service_id") OR OLD."service_name" IS DISTINCT FROM (NEW."service_name") OR OLD."site_id" IS DISTINCT FROM (NEW."site_id") OR OLD."starts_at" IS DISTINCT FROM (NEW."starts_at") OR OLD."status" IS DISTINCT FROM (NEW."status"))', func='INSERT INTO "continuity_incidentstepevent" ("comment", "done_at", "done_by_id", "due_at", "ends_at", "id", "incident_id", "kind", "number", "origin_id", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "service_id", "service_name", "site_id", "starts_at", "status") VALUES (NEW."comment", NEW."done_at", NEW."done_by_id", NEW."due_at", NEW."ends_at", NEW."id", NEW."incident_id", NEW."kind", NEW."number", NEW."origin_id", NEW."owner_id", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."service_id", NEW."service_name", NEW."site_id", NEW."starts_at", NEW."status"); RETURN NULL;', hash='e1b6a7d2a6c4dbe006da602622a15d5f326df40d', operation='UPDATE', pgid='pgtrigger_update_update_317d5', table='continuity_incidentstep', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentstep',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentstepevent" ("comment", "done_at", "done_by_id", "due_at", "ends_at", "id", "incident_id", "kind", "number", "origin_id", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "service_id", "service_name", "site_id", "starts_at", "status") VALUES (OLD."comment", OLD."done_at", OLD."done_by_id", OLD."due_at", OLD."ends_at", OLD."id", OLD."incident_id", OLD."kind", OLD."number", OLD."origin_id", OLD."owner_id", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."service_id", OLD."service_name", OLD."site_id", OLD."starts_at", OLD."status"); RETURN NULL;', hash='d91bb98e921910a7a69c66c8e9e6c1b9a85812a8', operation='DELETE', pgid='pgtrigger_delete_delete_fdecc', table='continuity_incidentstep', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentstepevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='86a8ac58c66cd073234a137b1d33b24dbc56ac58', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_aa692', table='continuity_incidentstepevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='servicedependsonlinkevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='ab22c8df3b18a5fd1bcadaaa8c329454775eaf67', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_66264', table='continuity_servicedependsonlinkevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceexcludedsiteslinkevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='97bfc2e5c4b1fd7a43fc63557f9cbc5ed50a8793', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_059f5', table='continuity_serviceexcludedsiteslinkevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceitemslinkevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='e73b705e0b0ef5591df3f40a85b4fd2dbfe9940c', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_62fb9', table='continuity_serviceitemslinkevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceneededclasseslinkevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='a9a626ca6646db71b6af80ca8f3c8efa5603d8c2', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_8cb29', table='continuity_serviceneededclasseslinkevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceneededitemslinkevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='da0bfc0d3c836b4462b390fa3ec329d4e140e0a4', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_36d82', table='continuity_serviceneededitemslinkevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='sitecontact',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_sitecontactevent" ("id", "instructions", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "site_id") VALUES (NEW."id", NEW."instructions", NEW."owner_id", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."site_id"); RETURN NULL;', hash='2a2fdd5b6c83bed97868d57adff14ad85904e1b9', operation='INSERT', pgid='pgtrigger_insert_insert_c163f', table='continuity_sitecontact', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='sitecontact',
            trigger=pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD.* IS DISTINCT FROM NEW.*)', func='INSERT INTO "continuity_sitecontactevent" ("id", "instructions", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "site_id") VALUES (NEW."id", NEW."instructions", NEW."owner_id", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."site_id"); RETURN NULL;', hash='db7412fa311a56811cde05f0e744f877508e6af1', operation='UPDATE', pgid='pgtrigger_update_update_ce0c1', table='continuity_sitecontact', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='sitecontact',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_sitecontactevent" ("id", "instructions", "owner_id", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "site_id") VALUES (OLD."id", OLD."instructions", OLD."owner_id", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."site_id"); RETURN NULL;', hash='1bfca533b8aa59051d6792e02aec38da98698e48', operation='DELETE', pgid='pgtrigger_delete_delete_3b0c0', table='continuity_sitecontact', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='sitecontactevent',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='46efbc219dc1fb6d3f9bf3d66e060df75b862b04', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_efd99', table='continuity_sitecontactevent', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='servicedependsonlink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_servicedependsonlinkevent" ("from_service_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "to_service_id") VALUES (NEW."from_service_id", NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."to_service_id"); RETURN NULL;', hash='5bf96874097a2f6997b78ac156fd8f5911935644', operation='INSERT', pgid='pgtrigger_insert_insert_dbc76', table='continuity_service_depends_on', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='servicedependsonlink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_servicedependsonlinkevent" ("from_service_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "to_service_id") VALUES (OLD."from_service_id", OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."to_service_id"); RETURN NULL;', hash='11a583dcb94e3238e70d44bfd9a5e824a83d8df3', operation='DELETE', pgid='pgtrigger_delete_delete_82607', table='continuity_service_depends_on', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceexcludedsiteslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceexcludedsiteslinkevent" ("id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id", "site_id") VALUES (NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."service_id", NEW."site_id"); RETURN NULL;', hash='405c0042c38d41c9db6e08aec2cfb379c2af68c2', operation='INSERT', pgid='pgtrigger_insert_insert_947f9', table='continuity_service_excluded_sites', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceexcludedsiteslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceexcludedsiteslinkevent" ("id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id", "site_id") VALUES (OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."service_id", OLD."site_id"); RETURN NULL;', hash='ab4c8960267a11a406868e7f0da55e3cdc5dd6d3', operation='DELETE', pgid='pgtrigger_delete_delete_7cd4f', table='continuity_service_excluded_sites', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceitemslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceitemslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id") VALUES (NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'insert\', NEW."service_id"); RETURN NULL;', hash='ce8fedb326dfc0fefd4971abe0b5bf3c219028d8', operation='INSERT', pgid='pgtrigger_insert_insert_7665d', table='continuity_service_items', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceitemslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceitemslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id") VALUES (OLD."id", OLD."item_id", _pgh_attach_context(), NOW(), \'delete\', OLD."service_id"); RETURN NULL;', hash='6ea72abd5edc6fa1fd2e640597b4cd03af681440', operation='DELETE', pgid='pgtrigger_delete_delete_c7f77', table='continuity_service_items', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceneededclasseslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceneededclasseslinkevent" ("id", "itemclass_id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id") VALUES (NEW."id", NEW."itemclass_id", _pgh_attach_context(), NOW(), \'insert\', NEW."service_id"); RETURN NULL;', hash='794a7d2d4d7b20881087bfce38de98fecb11d732', operation='INSERT', pgid='pgtrigger_insert_insert_7ed1e', table='continuity_service_needed_classes', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceneededclasseslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceneededclasseslinkevent" ("id", "itemclass_id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id") VALUES (OLD."id", OLD."itemclass_id", _pgh_attach_context(), NOW(), \'delete\', OLD."service_id"); RETURN NULL;', hash='0b23174088838644371409df772d7b072a417352', operation='DELETE', pgid='pgtrigger_delete_delete_939e1', table='continuity_service_needed_classes', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceneededitemslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceneededitemslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id") VALUES (NEW."id", NEW."item_id", _pgh_attach_context(), NOW(), \'insert\', NEW."service_id"); RETURN NULL;', hash='452c917ca54c400aec1bc0d02a024398567dbe58', operation='INSERT', pgid='pgtrigger_insert_insert_6280a', table='continuity_service_needed_items', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='serviceneededitemslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_serviceneededitemslinkevent" ("id", "item_id", "pgh_context_id", "pgh_created_at", "pgh_label", "service_id") VALUES (OLD."id", OLD."item_id", _pgh_attach_context(), NOW(), \'delete\', OLD."service_id"); RETURN NULL;', hash='aa4b1e76f0bd22c72edfb73b79a0680099461914', operation='DELETE', pgid='pgtrigger_delete_delete_27566', table='continuity_service_needed_items', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentdownlink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentdownlinkevent" ("id", "incident_id", "pgh_context_id", "pgh_created_at", "pgh_label", "site_id") VALUES (NEW."id", NEW."incident_id", _pgh_attach_context(), NOW(), \'insert\', NEW."site_id"); RETURN NULL;', hash='170e05d0cb6c729824299088cc275f82be5b5c4f', operation='INSERT', pgid='pgtrigger_insert_insert_59003', table='continuity_incident_down', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentdownlink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentdownlinkevent" ("id", "incident_id", "pgh_context_id", "pgh_created_at", "pgh_label", "site_id") VALUES (OLD."id", OLD."incident_id", _pgh_attach_context(), NOW(), \'delete\', OLD."site_id"); RETURN NULL;', hash='807dd0130c292667ca2af78cd99290c1eee93c48', operation='DELETE', pgid='pgtrigger_delete_delete_43888', table='continuity_incident_down', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentsiteslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentsiteslinkevent" ("id", "incident_id", "pgh_context_id", "pgh_created_at", "pgh_label", "site_id") VALUES (NEW."id", NEW."incident_id", _pgh_attach_context(), NOW(), \'insert\', NEW."site_id"); RETURN NULL;', hash='3ac6be29d2b7dab30be5e9ea3614a214a1882c3b', operation='INSERT', pgid='pgtrigger_insert_insert_61fdc', table='continuity_incident_sites', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='incidentsiteslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "continuity_incidentsiteslinkevent" ("id", "incident_id", "pgh_context_id", "pgh_created_at", "pgh_label", "site_id") VALUES (OLD."id", OLD."incident_id", _pgh_attach_context(), NOW(), \'delete\', OLD."site_id"); RETURN NULL;', hash='22d01dfd7549fa37596633023d64a780cc521735', operation='DELETE', pgid='pgtrigger_delete_delete_1a866', table='continuity_incident_sites', when='AFTER')),
        ),
    ]
