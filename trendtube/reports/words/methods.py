"""A paragraph for the methods section of a manuscript, with its references."""

from trendtube import version
from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.result import Result
from trendtube.analysis.thresholds import rows_of
from trendtube.errors import quoted
from trendtube.reading.rows.gathering import VERBS
from trendtube.reports.words import narrator_of
from trendtube.series.labels import label_at

_REFERENCES = {
    "Kim et al., 2009": "Kim, S.-J., Koh, K., Boyd, S. and Gorinevsky, D. (2009). ℓ1 trend "
    "filtering. SIAM Review 51(2), 339–360.",
    "Rojas and Wahlberg, 2015": "Rojas, C. R. and Wahlberg, B. (2015). How to monitor and mitigate "
    "stair-casing in l1 trend filtering. IEEE International Conference on Acoustics, Speech and "
    "Signal Processing.",
    "Harville, 1974": "Harville, D. A. (1974). Bayesian inference for variance components using "
    "only error contrasts. Biometrika 61(2), 383–385.",
    "de Jong and Penzer, 1998": "de Jong, P. and Penzer, J. (1998). Diagnosing shocks in time "
    "series. Journal of the American Statistical Association 93(442), 796–806.",
    "Hudson, 1966": "Hudson, D. J. (1966). Fitting segmented curves whose join points have to be "
    "estimated. Journal of the American Statistical Association 61(316), 1097–1129.",
    "Hotelling, 1939": "Hotelling, H. (1939). Tubes and spheres in n-spaces, and a class of "
    "statistical problems. American Journal of Mathematics 61(2), 440–460.",
    "Wedderburn, 1974": "Wedderburn, R. W. M. (1974). Quasi-likelihood functions, generalized "
    "linear models, and the Gauss–Newton method. Biometrika 61(3), 439–447.",
    "Abadie et al., 2010": "Abadie, A., Diamond, A. and Hainmueller, J. (2010). Synthetic control "
    "methods for comparative case studies. Journal of the American Statistical Association "
    "105(490), 493–505.",
    "Lopez Bernal et al., 2017": "Lopez Bernal, J., Cummins, S. and Gasparrini, A. (2017). "
    "Interrupted time series regression for the evaluation of public health interventions: a "
    "tutorial. International Journal of Epidemiology 46(1), 348–355.",
}


def methods(result: Result) -> list[str]:
    """The paragraph, and then each work that it cites."""
    sentences = [_opening(result), *narrator_of(result.finished()).procedure(), *_weighting(result)]
    paragraph = " ".join(sentences)
    cited = [work for citation, work in _REFERENCES.items() if citation in paragraph]
    return [paragraph, *sorted(cited, key=str.casefold)]


def methods_text(result: Result) -> str:
    return "\n\n".join(methods(result))


def _opening(result: Result) -> str:
    series = result.problem.series
    first, last = (label_at(series.axis, end) for end in (0, len(series) - 1))
    return (
        f"The trend in {quoted(series.title)} ({len(series):,} values, {series.axis.cadence}, "
        f"{first} to {last}) was estimated{' on a log scale' * result.problem.log} with Trendtube "
        f"{version.installed()}."
    )


def _weighting(result: Result) -> list[str]:
    problem, series, sentences = result.problem, result.problem.series, []
    if series.period:
        zero = series.combined != "mean" and series.exposure is None and not series.standard
        rest = ", and a period with none was zero" * zero
        rest += ", and weighted by their number" * (
            series.combined == "mean" and not series.weights_are_errors
        )
        period = "ISO week" if series.period == "week" else series.period
        sentences.append(f"Rows were {VERBS[series.combined]} by {period}{rest}.")
    if series.standard:
        sentences.append(
            f"Rates per 100,000 were directly standardised to the {series.standard}, with Poisson "
            "standard errors. A rate of zero, if any, was taken as half an event."
        )
    if series.counts is not None:
        family = "Poisson" if series.counts.others is None else "binomial"
        sentences.append(f"Counts were modelled as quasi-{family} (Wedderburn, 1974).")
    if series.synthetic:
        sentences.append(
            "The control was synthetic (Abadie et al., 2010), from a non-negative ridge regression "
            f"on {len(series.synthetic.names):,} series before the intervention, with a constant."
        )
    if series.weights_are_errors:
        sentences.append("Each value was weighted by the inverse of its squared standard error.")
    elif isinstance(result.method, Threshold) and (rows := rows_of(problem)):
        sentences.append(f"Each of the {len(rows.y):,} rows counted as one observation.")
    elif series.replicates is not None:
        sentences.append("Rows with the same x were averaged, and weighted by their number.")
    if problem.even and series.axis.positions is not None:
        sentences.append("The values were treated as evenly spaced.")
    return sentences
