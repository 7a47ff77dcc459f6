"""Today's tables, made in one step. Replaying every migration gives the same, but takes ten times as long."""

from typing import Any

from django.db import migrations, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations.executor import MigrationExecutor
from pgtrigger.migrations import AddTrigger

from core import registry


def create_if_empty(connection: BaseDatabaseWrapper) -> None:
    """All or nothing. Of our migrations only `RunSQL` is replayed: `RunPython` is for rows, and there are none."""
    executor = MigrationExecutor(connection)
    if executor.loader.applied_migrations:
        return
    graph, ours = executor.loader.graph, registry.grants.keys()
    with transaction.atomic(connection.alias):
        # Django's admin refers to our users, so its migrations are left until afterwards.
        executor.migrate([leaf for leaf in graph.leaf_nodes() if ours.isdisjoint(dict(graph.forwards_plan(leaf)))])
        plan = executor.migration_plan(graph.leaf_nodes(), clean_start=True)
        skipped = [migration for migration, _backwards in plan if migration.app_label in ours]
        state = executor.loader.project_state()
        with connection.schema_editor() as editor:
            for model in state.apps.get_models():
                if model._meta.app_label in ours:
                    _create(model, editor, state)
            for migration in skipped:
                for operation in migration.operations:
                    if isinstance(operation, migrations.RunSQL):
                        operation.database_forwards(migration.app_label, editor, state, state)
        for migration in skipped:
            executor.record_migration(migration)


def _create(model: Any, editor: Any, state: Any) -> None:
    if model._meta.managed and not model._meta.proxy:
        editor.create_model(model)
        return
    # The history of a link table hangs on a model without a table of its own.
    for trigger in getattr(model._meta, "triggers", []):
        AddTrigger(model._meta.model_name, trigger).database_forwards(model._meta.app_label, editor, state, state)
