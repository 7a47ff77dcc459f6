"""What stops a start gets one plain sentence."""

import socket

import pytest

from config.cli._address import listen
from config.cli._support import BadInput
from tests.installation import Installation
from tests.launcher.checks import assert_refused


def test_a_home_that_cannot_be_made(tmp_path):
    (tmp_path / "file").touch()
    for home in ("file", "file/below"):
        assert_refused(Installation(tmp_path, home=home).command("up"), 1, "Cannot write to", tmp_path / home)


def test_a_child_that_fails_is_reported_with_its_cause(migrated):
    done = migrated.command("up", "--port", 0, environment={"GUNICORN_CMD_ARGS": "--no-such-option"})
    assert_refused(done, 1, "The web server did not start", "--no-such-option", migrated.home / "logs/web.log")
    assert migrated.processes() == []


def test_a_host_that_is_no_address():
    with pytest.raises(BadInput, match="--host"):
        listen("a..b", 0)


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("DATABASE_URL", "hunter2"),
        ("DATABASE_URL", "sqlite:///hunter2.db"),
        ("DATABASE_URL", "postgres://me:hunter2@127.0.0.1:port/db"),
        ("DATABASE_URL", "postgres://me:12/hunter2@127.0.0.1/db"),
        ("DATABASE_URL", "postgres://me:hunter2@127.0.0.1/"),
        ("REDIS_URL", "amqp://me:hunter2@127.0.0.1"),
        ("REDIS_URL", "redis://:hunter2#@127.0.0.1"),
        ("REDIS_URL", "redis://:hunter2@127.0.0.1/first"),
    ],
)
def test_a_malformed_url(empty, name, url):
    done = empty.command("up", environment={name: url})
    assert_refused(done, 2, f"{name} should look like")
    assert "hunter2" not in done.stderr
    assert not empty.home.exists()


@pytest.mark.parametrize(
    ("name", "url"),
    [("DATABASE_URL", "postgres://me:hunter2@127.0.0.1:{}/db"), ("REDIS_URL", "redis://:hunter2@127.0.0.1:{}")],
)
def test_a_server_that_cannot_be_reached(migrated, name, url):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = migrated.command("token", "admin", environment={name: url.format(deaf.getsockname()[1])})
    assert_refused(done, 1, "Cannot connect", name, "refused")
    assert "hunter2" not in done.stderr
    assert migrated.processes() == []
