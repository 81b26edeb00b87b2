from pathlib import Path

import pytest
from typer.testing import CliRunner

from centrode.cli.main import app

ROUND_GEARS = """\
kind = "gear-pair"

[pitch]
ratio = "1"

[teeth]
count = [24, 24]
module = 2
"""


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs a command line in a scratch folder that holds gears.toml. No exception may get out of it."""
    monkeypatch.chdir(tmp_path)
    Path("gears.toml").write_text(ROUND_GEARS)
    return lambda line, *more: CliRunner().invoke(app, [*line.split(), *more], catch_exceptions=False)


@pytest.fixture
def opened(monkeypatch):
    """The addresses that a browser was asked to show."""
    addresses = []
    monkeypatch.setattr("webbrowser.open", lambda address: addresses.append(address) or True)
    return addresses
