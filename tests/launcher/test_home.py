import os

import environ
import pytest
from django.conf import settings

from config.home import Home
from config.servers import SetupError
from config.servers.files import prepare_home
from tests.launcher.checks import needs_root


@pytest.fixture(autouse=True)
def _no_settings_in_environment(monkeypatch):
    for name in ("DATABASE_URL", "REDIS_URL", "SLACKWATER_SECRET_KEY"):
        monkeypatch.delenv(name, raising=False)


def test_the_tests_never_use_the_real_broker():
    assert Home.from_environment().redis_url == settings.CELERY_BROKER_URL
    assert Home.from_environment().path.name.startswith("slackwater-tests-")


def test_defaults_for_root_and_for_others(monkeypatch, tmp_path):
    monkeypatch.setenv("SLACKWATER_HOME", "")
    monkeypatch.setattr("platformdirs.user_data_path", lambda name: tmp_path / name)
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    assert str(Home.from_environment().path).endswith("/var/lib/slackwater")
    monkeypatch.setattr(os, "geteuid", lambda: 1000)
    assert Home.from_environment().path == tmp_path / "slackwater"


def test_every_spelling_of_a_folder_is_one_home(monkeypatch, tmp_path):
    (tmp_path / "link").symlink_to("data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    for spelling in ("data", "./data/", "~/data", "link"):
        monkeypatch.setenv("SLACKWATER_HOME", spelling)
        assert Home.from_environment().path == tmp_path / "data"


def test_each_url_replaces_only_its_own_server(monkeypatch):
    embedded = Home.from_environment()
    monkeypatch.setenv("REDIS_URL", "redis://:secret@127.0.0.1/2")
    monkeypatch.setenv("DATABASE_URL", "")
    home = Home.from_environment()
    assert (home.database_url, home.redis_url) == (embedded.database_url, "redis://:secret@127.0.0.1/2")
    assert "secret" not in repr(home)


@pytest.mark.parametrize("name", ["a", "with space", "a,b;c+d%20?#", "größe", "long" * 50])
def test_any_home_has_a_socket_that_fits_and_survives_its_url(tmp_path, name):
    home = Home(tmp_path / name)
    database = environ.Env.db_url_config(home.database_url)
    assert database["HOST"] == str(home.sockets("postgres"))
    assert len(os.fsencode(database["HOST"] + "/.s.PGSQL.5432")) < 104


def test_the_secret_key_is_thrown_away_then_kept_then_overridden(monkeypatch, tmp_path):
    home = Home(tmp_path / "home")
    assert home.secret_key() != home.secret_key()
    assert not home.path.exists()

    prepare_home(home)
    kept = home.secret_key()
    prepare_home(home)
    assert home.secret_key() == kept
    assert home.secret_key_file.stat().st_mode & 0o077 == 0

    monkeypatch.setenv("SLACKWATER_SECRET_KEY", "chosen")
    assert home.secret_key() == "chosen"


@needs_root
def test_root_keeps_out_of_another_users_home(tmp_path):
    home = Home(tmp_path)
    home.run.mkdir()
    os.chown(home.run, 54321, 54321)
    with pytest.raises(SetupError, match="belongs to user 54321"):
        prepare_home(home)
    assert not home.secret_key_file.exists()
