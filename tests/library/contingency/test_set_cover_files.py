"""OR-Library set-cover files as contingency problems."""

import json

import pytest

import slackwater
from benchmarks.contingency_setcover import main, read_set_cover
from tests.shared_material import shared_file

from .reference import check


@pytest.mark.parametrize("text", ["3 3\n2 3 4\n2 1 3\n2 2 3\n1 3\n", "\ufeff 3 3 2\r\n3\t4 2 1\r\n3 2 2 3 2 3 3"])
def test_the_command_prints_a_problem(text, tmp_path, capsys):
    (tmp_path / "small.txt").write_bytes(text.encode())
    assert main([str(tmp_path / "small.txt")]) == 0
    result = slackwater.solve(json.loads(capsys.readouterr().out))
    assert (result["open"], result["objective"]) == (["column3"], 4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "No such file or directory"),
        ("", "the file ends before the number of rows"),
        ("1 2\n5 x", "line 2: the cost of column 2 should be a whole number, not 'x'"),
        ("1 2\n5 6\n1 3", "line 3: a column of row 1 should be from 1 to 2, not 3"),
        ("1 2\n5 6\n2 1", "the file ends before a column of row 1"),
        ("1 2\n5 6\n1 1\n9", "line 4: there is more after the last row"),
    ],
)
def test_a_bad_file_gets_one_message(text, message, tmp_path, capsys):
    path = tmp_path / "bad.txt"
    if text is not None:
        path.write_text(text)
    assert main([str(path)]) == 2
    assert capsys.readouterr() == ("", f"{path}: {message}\n")


@pytest.mark.parametrize(
    ("name", "method", "optimum"),
    [
        ("scp41", "auto", 429),
        ("scp41", "exact", 429),
        ("scp42", "auto", 512),
        ("scp51", "auto", 253),
        ("scp61", "auto", 138),
        ("scpa1", "auto", 253),
        ("scpb1", "auto", 69),
    ],
)
def test_the_published_optima_are_proved(name, method, optimum):
    problem = read_set_cover(shared_file(f"data/setcover/{name}.txt"))
    result = slackwater.solve(problem, method)
    check(problem, result)
    assert (result["status"], result["objective"]) == ("optimal", optimum)
