"""The built wheel, outside the checkout, run by an ordinary user who cannot write to it."""

import importlib.util
import os
import pwd
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from importlib.metadata import distributions
from pathlib import Path

import pytest

from tests.installation import Installation
from tests.launcher.checks import assert_refused

CHECKOUT = Path(__file__).resolve().parents[2]
PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"

pytestmark = pytest.mark.slow


def ordinary_user():
    """Popen's options for running as someone other than root."""
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []} if os.geteuid() == 0 else {}


def within_reach(source, copy, unneeded):
    """`source`, or a copy where it is closed to the ordinary user, as whatever is in root's home is."""
    if subprocess.run(["test", "-r", source], **ordinary_user()).returncode == 0:
        return Path(source)
    return shutil.copytree(source, copy, ignore=shutil.ignore_patterns(*unneeded), ignore_dangling_symlinks=True)


def install_wheel(folder, python, dependencies):
    """Into a new environment that borrows this one's packages. Returns the command."""
    isolation = ["--no-isolation"] if importlib.util.find_spec("hatchling") else []
    subprocess.run([sys.executable, "-m", "build", "--wheel", *isolation, "--outdir", folder, CHECKOUT], check=True)
    subprocess.run([python, "-m", "venv", "--without-pip", folder / "venv"], check=True)
    packages = folder / "venv/lib" / PYTHON / "site-packages"
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(packages)
    (packages / "borrowed.pth").write_text(str(dependencies))
    [distribution] = distributions(path=[str(packages)])
    entry = distribution.entry_points["slackwater"]
    program = folder / "venv/bin/slackwater"
    program.write_text(f"#!{folder}/venv/bin/python\nfrom {entry.module} import {entry.attr}\n{entry.attr}()\n")
    program.chmod(0o755)
    return program


@pytest.fixture(scope="module")
def installed():
    user = ordinary_user()
    with tempfile.TemporaryDirectory(prefix="slackwater-wheel-") as name:
        folder = Path(name)
        folder.chmod(0o755)
        python = within_reach(sys.base_prefix, folder / "python", ["site-packages", "test", "*.a", "*.opt-?.pyc"])
        dependencies = within_reach(sysconfig.get_path("purelib"), folder / "dependencies", ["tests", "playwright"])
        program = install_wheel(folder, python / "bin" / PYTHON, dependencies)
        own = folder / "user"
        own.mkdir()
        os.chown(own, user.get("user", -1), user.get("group", -1))
        environment = {"HOME": str(own), "XDG_CACHE_HOME": str(own / "cache"), "PYTHONPATH": ""}
        if python.is_relative_to(folder):
            environment["LD_LIBRARY_PATH"] = str(python / "lib")
        with Installation(own, program=program, environment=environment, **user) as installation:
            yield installation.up(demo=True)


def test_the_demo_runs_from_the_wheel(installed):
    assert list(installed.passwords) == ["admin", "manager", "approver", "agent", "integration", "viewer"]
    code = "import core.models as m; print(m.__file__, *m.Run.objects.filter(status='succeeded').values_list('kind'))"
    report = installed.python(code)
    assert report.startswith(str(installed.program.resolve().parents[1]))
    assert all(f"'{kind}'" in report for kind in ("impact", "changes", "tickets", "contingency"))


def test_the_wheel_has_its_templates_and_static_files(installed, browser):
    with browser.new_page() as page:
        statuses = {}
        page.on("response", lambda response: statuses.update({response.url: response.status}))
        page.goto(installed.url)
        page.fill("[name=username]", "admin")
        page.fill("[name=password]", installed.passwords["admin"])
        page.press("[name=password]", "Enter")
        page.wait_for_url(f"{installed.url}admin/")
    assert any("/static/slackwater/" in url for url in statuses)
    assert {url for url, status in statuses.items() if status >= 400} == set()


def test_an_ordinary_user_runs_it_all_and_is_told_of_a_closed_folder(installed):
    [user] = {process.uids().real for process in installed.processes()}
    assert user != 0
    closed = installed.folder / "closed"
    closed.mkdir(mode=0o555)
    done = installed.command("up", environment={"SLACKWATER_HOME": str(closed)})
    assert_refused(done, 1, f"Cannot write to {closed} (Permission denied)")
