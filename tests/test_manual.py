"""The output that docs/python.md shows is what its code prints."""

import re
from pathlib import Path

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
