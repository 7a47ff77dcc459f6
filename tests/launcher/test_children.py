from config.servers.processes import Child, Program, stop
from tests.installation import wait_until


def shell(script, folder, **options):
    return Child(Program("The child", ["/bin/sh", "-c", script], folder / "child.log", {"cwd": folder}, **options))


def test_a_child_that_will_not_stop_is_killed_with_its_own_children(empty):
    child = shell("trap '' TERM; sleep 1000 & wait", empty.folder, seconds_to_stop=0.1)
    wait_until(lambda: len(empty.processes("sleep")) == 2)
    stop([child])
    wait_until(lambda: not empty.processes())


def test_a_long_log_is_set_aside_while_the_child_writes_on(tmp_path):
    child = shell("head -c 10000001 /dev/zero; until [ -e go ]; do sleep 0.05; done; echo later", tmp_path)
    wait_until(lambda: child.trim_log() or (tmp_path / "child.log.1").exists())
    (tmp_path / "go").touch()
    wait_until(lambda: not child.running)
    stop([child])
    assert (tmp_path / "child.log").read_text() == "later\n"
    assert (tmp_path / "child.log.1").stat().st_size == 10_000_001
