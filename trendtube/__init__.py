"""A person's data and settings in, a result out. Internal: use the command line or `solver`."""

import os

# Requests run side by side already. BLAS threads would only spin against them, at 4× the time.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
