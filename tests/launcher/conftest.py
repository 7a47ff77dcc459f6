import shutil

import pytest

from tests.installation import Installation


@pytest.fixture
def empty(tmp_path):
    with Installation(tmp_path) as installation:
        yield installation


@pytest.fixture(scope="session")
def first_commands(tmp_path_factory):
    """Three commands at once on an empty home: the installation, and each one's status, output and errors."""
    installation = Installation(tmp_path_factory.mktemp("first"))
    code = "from django.contrib.auth.models import Group; print(Group.objects.count())"
    commands = [installation.spawn("manage", "shell", "--no-imports", "--command", code) for _ in range(3)]
    outputs = [command.communicate() for command in commands]
    return installation, [(command.returncode, *output) for command, output in zip(commands, outputs, strict=True)]


@pytest.fixture(scope="session")
def restore(first_commands):
    """Fills an installation's home with a copy of a migrated database, which is quicker than migrating."""

    def restore(installation):
        shutil.copytree(first_commands[0].home / "postgres", installation.home / "postgres")
        return installation

    return restore


@pytest.fixture
def migrated(empty, restore):
    return restore(empty)
