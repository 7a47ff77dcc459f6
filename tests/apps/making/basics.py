"""Users, runs and races."""

import threading
from datetime import UTC, datetime

from django.contrib.auth.models import Group
from django.db import connection
from rest_framework.test import APIClient

from core.actions.runs import request_run
from core.actions.tokens import issue_token
from core.models import User
from core.runs.execution import execute


def at(text):
    moment = datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


def user(role, name=None):
    made = User.objects.create_user(name or role.split()[-1])
    made.groups.add(Group.objects.get(name=role))
    return made


def api_client(caller):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {issue_token(None, caller)}")
    return client


def run(kind, expect="succeeded", **options):
    made = request_run(None, kind, **options)
    execute(made.pk)
    made.refresh_from_db()
    assert made.status == expect, made.error
    return made


def side_by_side(*jobs):
    """Run each job on its own connection, and return what each gave or raised."""
    outcomes = [None] * len(jobs)

    def work(index):
        try:
            outcomes[index] = jobs[index]()
        except Exception as error:
            outcomes[index] = error
        finally:
            connection.close()

    threads = [threading.Thread(target=work, args=[index]) for index in range(len(jobs))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    return outcomes
