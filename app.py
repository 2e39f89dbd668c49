"""The Flask `server`, for a WSGI host. Run as a script, it is the `trendtube` command."""

import sys

if __name__ == "__main__":
    from cli import main

    sys.exit(main())
else:
    from components.config import Config, stopping_on_bad_settings
    from components.shell import build_app

    with stopping_on_bad_settings():
        app = build_app(Config.from_environment())
    server = app.server
