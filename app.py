"""Builds the Dash app and its Flask `server`. `python app.py` serves it."""

import sys

from analysis.config import Config
from components.shell import build_app

app = build_app(Config.from_environment())
server = app.server

if __name__ == "__main__":
    from cli import main

    sys.modules["app"] = sys.modules[__name__]  # The command imports this module by name.
    sys.exit(main(["serve", *sys.argv[1:]]))
