"""Commands and remedies reach the program as the words they were made of, in either shell."""

import argparse
import re
import shlex
import sys
from unittest.mock import patch

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from trendtube.errors import Remedy
from trendtube.spelling import command, with_flags


def through_cmd(line):
    """What cmd.exe hands on, where `a` is a variable. Outside quotes ^ escapes, and & ends it."""
    handed, quoted, escaped = "", False, False
    for c in line.replace("%a%", "its value"):
        assert quoted or escaped or c not in "&|<>()"
        escaped = c == "^" and not quoted and not escaped
        quoted ^= c == '"'
        handed += "" if escaped else c
    return handed


def windows_arguments(line):
    """As the C runtime parts a command line."""
    words, quoted, place = [""], False, 0
    while place < len(line):
        token = re.match(r'\\*"|.', line[place:])[0]
        place += len(token)
        if token == " " and not quoted:
            words.append("")
        elif not token.endswith('"'):
            words[-1] += token
        else:
            pairs, is_escaped = divmod(len(token) - 1, 2)
            is_doubled = not is_escaped and quoted and line[place : place + 1] == '"'
            words[-1] += "\\" * pairs + '"' * (is_escaped or is_doubled)
            place += is_doubled
            quoted ^= not (is_escaped or is_doubled)
    return words


@given(st.lists(st.text("a é'\"\\%^&|<(*=,$", max_size=6), min_size=1, max_size=3))
@example(["Land=Côte d'Ivoire", 'pipe 2" & up', "%a%", "C:\\my data\\", "Rate (%)"])
def test_words_survive_the_shell(values):
    words = [word for value in values for word in ("--y", value)]
    with patch("sys.platform", "win32"):
        line = command(words)
    parser = argparse.ArgumentParser()
    parser.add_argument("--y", action="append")
    assert parser.parse_args(windows_arguments(through_cmd(line))).y == values
    assert not re.search(r'\$[^"]', line)  # PowerShell would fill that in.
    assert shlex.split(command(words)) == words


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["--y", "$name"], '--y=$"name"'),
        (["--y", "cost ($m)"], '--y=cost" ("$"m)"'),
        (["--y", "US$"], '--y "US$"'),
        (["fit", "US$m.csv"], 'fit US$"m.csv"'),
        (["fit", "($m).csv"], 'fit ./"("$"m).csv"'),
    ],
)
def test_a_dollar_is_spelled_so_that_powershell_reads_no_variable(monkeypatch, words, line):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command(words) == line


@pytest.mark.parametrize(("system", "shown"), [("win32", '"Land=*"'), ("darwin", "'Land=*'")])
def test_a_remedy_is_quoted_for_the_system_it_is_printed_on(monkeypatch, system, shown):
    monkeypatch.setattr(sys, "platform", system)
    assert with_flags("Which?", [Remedy("", "where", "Land=*")]) == f"Which? (--where {shown})"
