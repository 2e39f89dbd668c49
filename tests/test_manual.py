"""The output that docs/python.md shows is what its code prints."""

import re
from pathlib import Path

import cli

ROOT = Path(__file__).parents[1]
SAMPLE = re.compile(r"```python\n([^`]*)```\n\n```text\n([^`]*)```")


def test_the_samples_print_what_is_shown(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    samples, names = SAMPLE.findall(Path("docs/python.md").read_text("utf-8")), {}
    assert samples
    for code, shown in samples:
        exec(code, names)
        assert [
            line.rstrip() for line in capsys.readouterr().out.splitlines()
        ] == shown.splitlines()


def test_the_readme_shows_what_its_command_prints(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    [(command, shown)] = re.findall(r"(?s)```console\n\$ trendtube (.*?)\n(.*?)```", readme)
    assert cli.main(command.split()) == 0
    assert capsys.readouterr().out == shown
