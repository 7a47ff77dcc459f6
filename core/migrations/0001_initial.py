import core.models.calendars
import core.models.fields
import django.contrib.auth.models
import django.contrib.auth.validators
import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('auth', '0012_alter_user_first_name_max_length'),
        ('contenttypes', '0002_remove_content_type_name'),
        ('pghistory', '0007_auto_20250421_0444'),
    ]

    operations = [
        migrations.CreateModel(
            name='User',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('password', models.CharField(max_length=128, verbose_name='password')),
                ('last_login', models.DateTimeField(blank=True, null=True, verbose_name='last login')),
                ('is_superuser', models.BooleanField(default=False, help_text='Designates that this user has all permissions without explicitly assigning them.', verbose_name='superuser status')),
                ('username', models.CharField(error_messages={'unique': 'A user with that username already exists.'}, help_text='Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.', max_length=150, unique=True, validators=[django.contrib.auth.validators.UnicodeUsernameValidator()], verbose_name='username')),
                ('first_name', models.CharField(blank=True, max_length=150, verbose_name='first name')),
                ('last_name', models.CharField(blank=True, max_length=150, verbose_name='last name')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='email address')),
                ('is_staff', models.BooleanField(default=False, help_text='Designates whether the user can log into this admin site.', verbose_name='staff status')),
                ('is_active', models.BooleanField(default=True, help_text='Designates whether this user should be treated as active. Unselect this instead of deleting accounts.', verbose_name='active')),
                ('date_joined', models.DateTimeField(default=django.utils.timezone.now, verbose_name='date joined')),
                ('groups', models.ManyToManyField(blank=True, help_text='The groups this user belongs to. A user will get all permissions granted to each of their groups.', related_name='user_set', related_query_name='user', to='auth.group', verbose_name='groups')),
                ('user_permissions', models.ManyToManyField(blank=True, help_text='Specific permissions for this user.', related_name='user_set', related_query_name='user', to='auth.permission', verbose_name='user permissions')),
            ],
            options={
                'ordering': ['username'],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_userevent" ("date_joined", "email", "first_name", "id", "is_active", "is_staff", "is_superuser", "last_name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "username") VALUES (NEW."date_joined", NEW."email", NEW."first_name", NEW."id", NEW."is_active", NEW."is_staff", NEW."is_superuser", NEW."last_name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."username"); RETURN NULL;', hash='30e79554a89001776a3ea495c26a514e774fa945', operation='INSERT', pgid='pgtrigger_insert_insert_45de6', table='core_user', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."date_joined" IS DISTINCT FROM (NEW."date_joined") OR OLD."email" IS DISTINCT FROM (NEW."email") OR OLD."first_name" IS DISTINCT FROM (NEW."first_name") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."is_active" IS DISTINCT FROM (NEW."is_active") OR OLD."is_staff" IS DISTINCT FROM (NEW."is_staff") OR OLD."is_superuser" IS DISTINCT FROM (NEW."is_superuser") OR OLD."last_name" IS DISTINCT FROM (NEW."last_name") OR OLD."username" IS DISTINCT FROM (NEW."username"))', func='INSERT INTO "core_userevent" ("date_joined", "email", "first_name", "id", "is_active", "is_staff", "is_superuser", "last_name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "username") VALUES (NEW."date_joined", NEW."email", NEW."first_name", NEW."id", NEW."is_active", NEW."is_staff", NEW."is_superuser", NEW."last_name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."username"); RETURN NULL;', hash='e0ac3e2e8f2ed301932dcddf585f4cdfb01d94e6', operation='UPDATE', pgid='pgtrigger_update_update_6ccff', table='core_user', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_userevent" ("date_joined", "email", "first_name", "id", "is_active", "is_staff", "is_superuser", "last_name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "username") VALUES (OLD."date_joined", OLD."email", OLD."first_name", OLD."id", OLD."is_active", OLD."is_staff", OLD."is_superuser", OLD."last_name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."username"); RETURN NULL;', hash='b4a8077bdd2169403b891e3c83cf94e5d2722697', operation='DELETE', pgid='pgtrigger_delete_delete_1425a', table='core_user', when='AFTER'))],
            },
            managers=[
                ('objects', django.contrib.auth.models.UserManager()),
            ],
        ),
        migrations.CreateModel(
            name='Calendar',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('time_zone', models.CharField(default=core.models.fields.installation_zone, max_length=64, validators=[core.models.fields.validate_zone])),
                ('monday', models.CharField(blank=True, help_text='Such as 09:00-12:00, 13:00-17:00, or 22:00-06:00 for a night shift. Empty means closed.', max_length=200, validators=[core.models.calendars.validate_hours])),
                ('tuesday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('wednesday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('thursday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('friday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('saturday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('sunday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('holidays', django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), blank=True, default=list, help_text='Closed days, such as 2027-01-01, 2027-12-25.', size=None)),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='core_calendar_external_id', violation_error_message='This source already has a record with this id.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_calendarevent" ("external_id", "friday", "holidays", "id", "monday", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "saturday", "source", "sunday", "thursday", "time_zone", "tuesday", "wednesday") VALUES (NEW."external_id", NEW."friday", NEW."holidays", NEW."id", NEW."monday", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."saturday", NEW."source", NEW."sunday", NEW."thursday", NEW."time_zone", NEW."tuesday", NEW."wednesday"); RETURN NULL;', hash='b19861b05a85611c48c5c76b1364c88411c3b4e4', operation='INSERT', pgid='pgtrigger_insert_insert_60c18', table='core_calendar', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."friday" IS DISTINCT FROM (NEW."friday") OR OLD."holidays" IS DISTINCT FROM (NEW."holidays") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."monday" IS DISTINCT FROM (NEW."monday") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."saturday" IS DISTINCT FROM (NEW."saturday") OR OLD."source" IS DISTINCT FROM (NEW."source") OR OLD."sunday" IS DISTINCT FROM (NEW."sunday") OR OLD."thursday" IS DISTINCT FROM (NEW."thursday") OR OLD."time_zone" IS DISTINCT FROM (NEW."time_zone") OR OLD."tuesday" IS DISTINCT FROM (NEW."tuesday") OR OLD."wednesday" IS DISTINCT FROM (NEW."wednesday"))', func='INSERT INTO "core_calendarevent" ("external_id", "friday", "holidays", "id", "monday", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "saturday", "source", "sunday", "thursday", "time_zone", "tuesday", "wednesday") VALUES (NEW."external_id", NEW."friday", NEW."holidays", NEW."id", NEW."monday", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."saturday", NEW."source", NEW."sunday", NEW."thursday", NEW."time_zone", NEW."tuesday", NEW."wednesday"); RETURN NULL;', hash='a2c180ca374a9db6f0220eaf1e0c444e6dd0ff06', operation='UPDATE', pgid='pgtrigger_update_update_db80d', table='core_calendar', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_calendarevent" ("external_id", "friday", "holidays", "id", "monday", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "saturday", "source", "sunday", "thursday", "time_zone", "tuesday", "wednesday") VALUES (OLD."external_id", OLD."friday", OLD."holidays", OLD."id", OLD."monday", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."saturday", OLD."source", OLD."sunday", OLD."thursday", OLD."time_zone", OLD."tuesday", OLD."wednesday"); RETURN NULL;', hash='46340e555e0ad92fcb286399738ed463e40bc128', operation='DELETE', pgid='pgtrigger_delete_delete_fc7a1', table='core_calendar', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Customer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('as_of', models.DateTimeField(blank=True, help_text='For replaying history: this customer’s tickets are planned as if it were this moment. Leave it empty for a live desk.', null=True, validators=[core.models.fields.validate_year], verbose_name='clocks stopped at')),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='core_customer_external_id', violation_error_message='This source already has a record with this id.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_customerevent" ("as_of", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."as_of", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."source"); RETURN NULL;', hash='347ccd97041f8c3fd9807c1d995f139f2bdbddb9', operation='INSERT', pgid='pgtrigger_insert_insert_2ef5b', table='core_customer', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."as_of" IS DISTINCT FROM (NEW."as_of") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "core_customerevent" ("as_of", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."as_of", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."source"); RETURN NULL;', hash='45d4447d872b640dcfd91198049326ae4e1b7178', operation='UPDATE', pgid='pgtrigger_update_update_ea994', table='core_customer', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_customerevent" ("as_of", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (OLD."as_of", OLD."external_id", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."source"); RETURN NULL;', hash='2dd91c8f1699ac4f897d346beb27054fb5c01d9f', operation='DELETE', pgid='pgtrigger_delete_delete_fd6f1', table='core_customer', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Team',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('updated_at', models.DateTimeField(auto_now=True)),
                ('name', models.CharField(max_length=200, unique=True)),
                ('change_capacity', models.PositiveSmallIntegerField(default=1, help_text='How many changes this team can carry out at the same time.', validators=[django.core.validators.MinValueValidator(1)], verbose_name='changes at once')),
            ],
            options={
                'ordering': ['name'],
                'abstract': False,
                'constraints': [models.UniqueConstraint(condition=models.Q(('external_id', ''), _negated=True), fields=('source', 'external_id'), name='core_team_external_id', violation_error_message='This source already has a record with this id.')],
                'triggers': [pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_teamevent" ("change_capacity", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."change_capacity", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'insert\', NEW."id", NEW."source"); RETURN NULL;', hash='d63992aeeeeeea16a7c9a6fd629e9b2d6505a0ab', operation='INSERT', pgid='pgtrigger_insert_insert_ec96d', table='core_team', when='AFTER')), pgtrigger.compiler.Trigger(name='update_update', sql=pgtrigger.compiler.UpsertTriggerSql(condition='WHEN (OLD."change_capacity" IS DISTINCT FROM (NEW."change_capacity") OR OLD."external_id" IS DISTINCT FROM (NEW."external_id") OR OLD."id" IS DISTINCT FROM (NEW."id") OR OLD."name" IS DISTINCT FROM (NEW."name") OR OLD."source" IS DISTINCT FROM (NEW."source"))', func='INSERT INTO "core_teamevent" ("change_capacity", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (NEW."change_capacity", NEW."external_id", NEW."id", NEW."name", _pgh_attach_context(), NOW(), \'update\', NEW."id", NEW."source"); RETURN NULL;', hash='3d39e1f623dbe0f93c29a977ae5803dc38aa16b0', operation='UPDATE', pgid='pgtrigger_update_update_1fc21', table='core_team', when='AFTER')), pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_teamevent" ("change_capacity", "external_id", "id", "name", "pgh_context_id", "pgh_created_at", "pgh_label", "pgh_obj_id", "source") VALUES (OLD."change_capacity", OLD."external_id", OLD."id", OLD."name", _pgh_attach_context(), NOW(), \'delete\', OLD."id", OLD."source"); RETURN NULL;', hash='4c51c9c796c4d24b1563c698e5a9c950b107565a', operation='DELETE', pgid='pgtrigger_delete_delete_ea492', table='core_team', when='AFTER'))],
            },
        ),
        migrations.CreateModel(
            name='Approval',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('subject_id', models.PositiveBigIntegerField()),
                ('decision', models.CharField(choices=[('approved', 'Approved'), ('rejected', 'Rejected')], max_length=10)),
                ('comment', models.TextField(blank=True)),
                ('created_at', models.DateTimeField(auto_now_add=True, verbose_name='decided')),
                ('subject_type', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='contenttypes.contenttype')),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL, verbose_name='decided by')),
            ],
            options={
                'ordering': ['-id'],
                'default_permissions': ('view',),
                'indexes': [models.Index(fields=['subject_type', 'subject_id'], name='core_approv_subject_c237b1_idx')],
            },
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(max_length=40)),
                ('status', models.CharField(choices=[('queued', 'Queued'), ('running', 'Running'), ('succeeded', 'Succeeded'), ('failed', 'Failed'), ('cancelled', 'Cancelled')], default='queued', max_length=12)),
                ('method', models.CharField(default='auto', max_length=40)),
                ('time_limit', models.FloatField(blank=True, null=True, verbose_name='time limit in seconds')),
                ('seed', models.PositiveIntegerField(default=0)),
                ('progress', models.PositiveSmallIntegerField(default=0, help_text='From 0 to 100.')),
                ('stage', models.CharField(blank=True, help_text='What it is doing now.', max_length=100)),
                ('attempts', models.PositiveSmallIntegerField(default=0, help_text='How often a worker has taken it up.')),
                ('summary', models.JSONField(blank=True, default=list, help_text='The outcome, as sentences.')),
                ('warnings', models.JSONField(blank=True, default=list)),
                ('error', models.TextField(blank=True)),
                ('created_at', models.DateTimeField(auto_now_add=True, verbose_name='requested')),
                ('sent_at', models.DateTimeField(blank=True, null=True)),
                ('started_at', models.DateTimeField(blank=True, null=True, verbose_name='started')),
                ('finished_at', models.DateTimeField(blank=True, null=True, verbose_name='finished')),
                ('requested_by', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'ordering': ['-id'],
                'permissions': [('cancel_run', 'Can cancel a run'), ('solve_problem', 'Can solve a problem over REST')],
                'indexes': [models.Index(fields=['kind', '-id'], name='core_run_kind_869ef8_idx'), models.Index(condition=models.Q(('status__in', ['queued', 'running'])), fields=['status'], name='unfinished_runs')],
            },
        ),
        migrations.CreateModel(
            name='Token',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('label', models.CharField(blank=True, help_text='What it is used for.', max_length=200)),
                ('prefix', models.CharField(editable=False, max_length=12, verbose_name='begins with')),
                ('digest', models.CharField(editable=False, max_length=64, unique=True)),
                ('created_at', models.DateTimeField(auto_now_add=True)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='tokens', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'verbose_name': 'API token',
                'ordering': ['-id'],
            },
        ),
        migrations.CreateModel(
            name='UserEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('is_superuser', models.BooleanField(default=False, help_text='Designates that this user has all permissions without explicitly assigning them.', verbose_name='superuser status')),
                ('username', models.CharField(error_messages={'unique': 'A user with that username already exists.'}, help_text='Required. 150 characters or fewer. Letters, digits and @/./+/-/_ only.', max_length=150, validators=[django.contrib.auth.validators.UnicodeUsernameValidator()], verbose_name='username')),
                ('first_name', models.CharField(blank=True, max_length=150, verbose_name='first name')),
                ('last_name', models.CharField(blank=True, max_length=150, verbose_name='last name')),
                ('email', models.EmailField(blank=True, max_length=254, verbose_name='email address')),
                ('is_staff', models.BooleanField(default=False, help_text='Designates whether the user can log into this admin site.', verbose_name='staff status')),
                ('is_active', models.BooleanField(default=True, help_text='Designates whether this user should be treated as active. Unselect this instead of deleting accounts.', verbose_name='active')),
                ('date_joined', models.DateTimeField(default=django.utils.timezone.now, verbose_name='date joined')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_is_superuser_username_first_name_last_name_email_is_staff_is_active_date_joined_events', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='6c831c7829668854425dc56f04bf5cdb370a36ff', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_1b55a', table='core_userevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='UserGroupsLink',
            fields=[
            ],
            options={
                'proxy': True,
                'default_permissions': (),
            },
            bases=('core.user_groups',),
        ),
        migrations.CreateModel(
            name='UserGroupsLinkEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('group', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to='auth.group')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('user', models.ForeignKey(db_constraint=False, db_tablespace='', on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', related_query_name='+', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='86d7532b380afe44f711debca7ffa4f5417d678b', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_a8258', table='core_usergroupslinkevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='CalendarEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('time_zone', models.CharField(default=core.models.fields.installation_zone, max_length=64, validators=[core.models.fields.validate_zone])),
                ('monday', models.CharField(blank=True, help_text='Such as 09:00-12:00, 13:00-17:00, or 22:00-06:00 for a night shift. Empty means closed.', max_length=200, validators=[core.models.calendars.validate_hours])),
                ('tuesday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('wednesday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('thursday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('friday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('saturday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('sunday', models.CharField(blank=True, max_length=200, validators=[core.models.calendars.validate_hours])),
                ('holidays', django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), blank=True, default=list, help_text='Closed days, such as 2027-01-01, 2027-12-25.', size=None)),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_time_zone_monday_tuesday_wednesday_thursday_friday_saturday_sunday_holidays_events', to='core.calendar')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='f34bdd3f5998b4dea12b1b7943dd2001a8912a2b', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_97d62', table='core_calendarevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='CustomerEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('as_of', models.DateTimeField(blank=True, help_text='For replaying history: this customer’s tickets are planned as if it were this moment. Leave it empty for a live desk.', null=True, validators=[core.models.fields.validate_year], verbose_name='clocks stopped at')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_as_of_events', to='core.customer')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='c812bff30daf5e7dbd2b7aafd31df5521dd89be0', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_34786', table='core_customerevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='TeamEvent',
            fields=[
                ('pgh_id', models.AutoField(primary_key=True, serialize=False)),
                ('pgh_created_at', models.DateTimeField(auto_now_add=True)),
                ('pgh_label', models.TextField(help_text='The event label.')),
                ('id', models.BigIntegerField()),
                ('source', models.CharField(blank=True, help_text='The system or file that this comes from, if any.', max_length=100)),
                ('external_id', models.CharField(blank=True, max_length=200, verbose_name='id in the source')),
                ('name', models.CharField(max_length=200)),
                ('change_capacity', models.PositiveSmallIntegerField(default=1, help_text='How many changes this team can carry out at the same time.', validators=[django.core.validators.MinValueValidator(1)], verbose_name='changes at once')),
                ('pgh_context', models.ForeignKey(db_constraint=False, null=True, on_delete=django.db.models.deletion.DO_NOTHING, related_name='+', to='pghistory.context')),
                ('pgh_obj', models.ForeignKey(db_constraint=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='id_source_external_id_name_change_capacity_events', to='core.team')),
            ],
            options={
                'abstract': False,
                'triggers': [pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='15d42098610365c4bd41cd75626f4245ae82adcf', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_eea50', table='core_teamevent', when='BEFORE'))],
            },
        ),
        migrations.CreateModel(
            name='RunDocument',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=20)),
                ('text', models.TextField()),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='documents', to='core.run')),
            ],
            options={
                'default_permissions': (),
                'constraints': [models.UniqueConstraint(fields=('run', 'name'), name='one_document_by_name')],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='usergroupslink',
            trigger=pgtrigger.compiler.Trigger(name='insert_insert', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_usergroupslinkevent" ("group_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "user_id") VALUES (NEW."group_id", NEW."id", _pgh_attach_context(), NOW(), \'insert\', NEW."user_id"); RETURN NULL;', hash='d014bfbd3f8894e66ca6dfa0d818627cc1c6b2bf', operation='INSERT', pgid='pgtrigger_insert_insert_1a010', table='core_user_groups', when='AFTER')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='usergroupslink',
            trigger=pgtrigger.compiler.Trigger(name='delete_delete', sql=pgtrigger.compiler.UpsertTriggerSql(func='INSERT INTO "core_usergroupslinkevent" ("group_id", "id", "pgh_context_id", "pgh_created_at", "pgh_label", "user_id") VALUES (OLD."group_id", OLD."id", _pgh_attach_context(), NOW(), \'delete\', OLD."user_id"); RETURN NULL;', hash='1abebde39eca0ac5295a9f838257cac6ef201690', operation='DELETE', pgid='pgtrigger_delete_delete_036bf', table='core_user_groups', when='AFTER')),
        ),
    ]
