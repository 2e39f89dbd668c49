"""Where the caller's output is shown, and so whether its browser can reach this machine."""

import os
import sys
from typing import Literal

Place = Literal["script", "local", "remote", "colab"]  # All but the first are notebooks.

_REMOTE_SIGNS = (
    "JUPYTERHUB_SERVICE_PREFIX",
    "SSH_CONNECTION",
    "KAGGLE_KERNEL_RUN_TYPE",
    "DATABRICKS_RUNTIME_VERSION",
    "CODESPACES",
)


def place() -> Place:
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return "script"
    if any(map(os.environ.get, _REMOTE_SIGNS)):  # First, as Kaggle has Colab's package too.
        return "remote"
    return "colab" if "google.colab" in sys.modules else "local"
