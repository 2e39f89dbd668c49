"""The dashboard: pages, routes, guards, and what only a server needs. It holds no mathematics."""

import os

# Requests run side by side already. BLAS threads would only spin against them, at 4× the time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
