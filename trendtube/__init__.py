"""Where did the trend change?

    import trendtube as tt

    result = tt.fit(series, log=True)   # or a path, a DataFrame, an array, a list
    result.finding                      # 'Falling since 2014, by 3.1% a year, from 92 to 76. …'
    result.changes                      # a DataFrame; so are .segments and .points
    result.figure()                     # a Plotly figure

The names in `__all__` are the whole public interface. The modules behind them are internal.
"""

from typing import TYPE_CHECKING

from trendtube import shadowing
from trendtube.errors import InputError

__all__ = ["InputError", "explore", "fit", "fit_each", "read"]

shadowing.check("solver")

if TYPE_CHECKING:
    from trendtube.library.functions import explore, fit, fit_each, read
else:

    def __getattr__(name: str) -> object:
        """Loaded on first use: the command's `--help` passes here too, and needs no pandas."""
        if name not in __all__:
            raise AttributeError(f"module 'trendtube' has no attribute {name!r}")
        from trendtube.library import functions

        return getattr(functions, name)

    def __dir__() -> list[str]:
        return [*__all__, *(name for name in globals() if name.startswith("__"))]
