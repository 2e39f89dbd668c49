import json

import pytest

import cli


@pytest.fixture
def command(tmp_path, capsys):
    """What `trendtube fit --format json` prints for this text, and its notes."""

    def run(text, *arguments):
        (tmp_path / "data.csv").write_text(text)
        assert cli.main(["fit", str(tmp_path / "data.csv"), "--format", "json", *arguments]) == 0
        out, err = capsys.readouterr()
        notes = [line[6:] for line in err.splitlines() if line.startswith("note: ")]
        return json.loads(out), notes

    return run
