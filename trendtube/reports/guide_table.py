"""The guide to λ as a table, for files and for Python."""

import numpy as np

from trendtube.analysis.result import Result


def guide_columns(result: Result) -> dict[str, np.ndarray]:
    """`bic` is NaN where the change points are too many for it to hold."""
    guide = result.filter.tuning.guide
    return {
        "lam": guide.lams,
        "cv_error": guide.errors,
        "cv_standard_error": guide.standard_errors,
        "changes": guide.changes,
        "bic": np.where(np.isfinite(guide.bics), guide.bics, np.nan),
    }


def guide_csv(result: Result) -> str:
    columns = guide_columns(result)
    cells = (["" if np.isnan(v) else repr(v) for v in c.tolist()] for c in columns.values())
    return "".join(f"{','.join(row)}\n" for row in (columns, *zip(*cells, strict=True)))
