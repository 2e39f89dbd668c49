"""A fit of thresholds in words: how y goes along x, where it turns, and whether the shape suits."""

from dataclasses import dataclass

import numpy as np

from solver.bestfit.inference.p_values import CLEAR
from trendtube.analysis import thresholds
from trendtube.analysis.methods.threshold import Threshold
from trendtube.analysis.result import Result
from trendtube.errors import Note, Remedy, counted
from trendtube.reports.formats import chance, in_words, number, spoken
from trendtube.reports.words import comparison
from trendtube.reports.words.amounts import digits_for, levels, rate
from trendtube.reports.words.narrator import Narrator
from trendtube.reports.words.positions import at, place, position_labels, x_name
from trendtube.series.labels import label_at

_CONTRADICTED = 0.01
_LONGEST_NAME = 40
_VAGUE = 0.8  # Of the range of x.
_FLAT = {"first": "flat at first", "last": "flat at the end", "both": "flat at both ends"}
_UNDO = {
    "changes": "Let the data decide", "at": "Let the data decide", "flat": "Let it slope",
    "direction": "Allow either direction", "corners": "Place corners automatically",
}  # fmt: skip
_DIRECTION = {"rising": "never falling", "falling": "never rising"}


def threshold_story(result: Result) -> str:
    """As in "Yield rises by 28 for each unit of NF up to 7.7 (6 to 11), then stays at 350.\""""
    name, count = result.problem.series.name, len(result.points)
    name = name if len(name) <= _LONGEST_NAME else "it"
    is_word = len(name) > 1 and name[:2].islower()  # Not "y" or "pH".
    subject = name[0].upper() + name[1:] if is_word else name
    clauses = [f"{_going(result, k)} up to {_corner(result, k)}" for k in range(count)]
    clauses.append(_going(result, count) + " throughout" * (not count))
    return f"{subject} {', then '.join(clauses)}."


def _going(result: Result, k: int) -> str:
    pieces = result.display_pieces
    low, high = np.asarray(pieces.slope_ranges)[k]
    slope, moved, is_unsure = pieces.slopes[k], np.ptp(pieces.heights[k]), low <= 0 <= high
    if not slope:
        return f"stays at {_level(result, k)}"
    if is_unsure and moved < max(result.method.sigma, np.ptp(pieces.heights) / 10):
        return f"stays near {_level(result, k)}"
    verb = ("seems to {}" if is_unsure else "{}s").format("rise" if slope > 0 else "fall")
    return f"{verb} by {rate(result, slope)}"


def _level(result: Result, k: int) -> str:
    """The middle of segment k, to the first digit of its margin of error."""
    height, middle = result.pieces.heights[k].mean(), result.pieces.places[k : k + 2].mean()
    ends = height + np.append(0, result.method.band_at(np.array([middle])))
    value, high = result.problem.in_data_units(ends).tolist()
    if result.problem.series.counts and value < (result.problem.data_range or 1) / 1000:
        return "0"  # A stretch with no event has no likeliest log rate.
    if high - value < result.problem.data_range / 100 or abs(value) < high - value:
        return levels(result, height)[0]
    return spoken(value, digits_for(value, 30 * (high - value)))


def _corner(result: Result, j: int) -> str:
    axis, (label, low, high) = result.problem.series.axis, position_labels(result.method, j)
    is_named = result.display_pieces.slopes[j] and _going(result, j).endswith(x_name(axis))
    return (label if is_named else place(axis, label)) + f" ({low} to {high})" * (low != high)


@dataclass
class ThresholdNarrator(Narrator):
    best: Threshold

    def caption(self) -> str:
        return "The best fit needs no λ."

    def evidence(self) -> str:
        return " ".join(filter(None, (self._verdict(), comparison.parallel(self.best))))

    def cautions(self) -> list[Note]:
        return self._outlier() + (self._contradiction() or self._misfit())

    def offers(self) -> list[Note]:
        best, count = self.best, len(self.best.points)
        if not (best.automatic and count == best.fits.shape.flats > 0 and count < best.fits.most):
            return []
        if (p_value := best.fits.p_of_last(count + 1)) >= _CONTRADICTED:
            return []
        text = f"One more corner would fit clearly better ({chance(p_value)})."
        return [Note(text, False, (Remedy("Add a corner", "changes", str(count + 1)),))]

    def method_line(self) -> str:
        return f"{self.best.title}. {self.assumptions()}"

    def assumptions(self) -> str:
        best = self.best
        where = "anywhere" if best.fits.shape.anywhere else "on samples"
        shape = f" Shape: {self._shape()}." * bool(self._shape())
        return f"Noise: independent, {self._noise()}. Corners: {where}.{shape}"

    def procedure(self) -> list[str]:
        best, count = self.best, len(self.best.points)
        fitted = "least squares" if best.dispersion is None else "maximum likelihood"
        sentences = [
            f"It was modelled as a continuous broken line{', ' * bool(self._shape())}"
            f"{self._shape()}, and fitted by {fitted}.",
            f"The noise was assumed to be independent, and estimated as: {self._noise()}.",
        ]
        if best.settings.at:
            given = in_words([position_labels(best, j)[0] for j in range(count)], count)
            sentences.append(f"Corners were fixed beforehand ({given}), and each given an F test.")
        else:
            is_chosen = best.automatic and not best.fits.shape.flats
            fixed = best.settings.changes or best.fits.shape.flats
            where = "on and between" if best.fits.shape.anywhere else "on"
            sentences += [
                "The number of corners was chosen by sequential tests, at 5% for the first and 1% "
                "for each further one."
                if is_chosen
                else f"The number of corners was fixed at {fixed}.",
                f"Their positions were searched for {where} the values of x (Hudson, 1966), and "
                "given profile-likelihood intervals.",
                "P-values allow for that search, by the volume of a tube (Hotelling, 1939).",
            ]
        return [*sentences, "Intervals are 95% intervals, given the number of corners."]

    def _shape(self) -> str:
        settings = self.best.settings
        parts = (_FLAT.get(settings.flat or ""), _DIRECTION.get(settings.direction or ""))
        return in_words([part for part in parts if part])

    def _noise(self) -> str:
        best = self.best
        if best.dispersion is not None:
            return f"{number(best.dispersion, 2)}× the variance of Poisson counts"
        size = f"{number(100 * best.sigma, 2)}%" if best.problem.log else number(best.sigma, 2)
        return f"σ = {size}"

    def _verdict(self) -> str:
        best, clear = self.best, self.best.pieces.clear
        if best.p_value is None:
            needed = best.fits.data.needs(best.fits.shape.parameters(1))
            return f"To look for a corner takes {needed} distinct values of x."
        if not len(clear):
            if best.p_value < CLEAR:
                return f"But it clearly departs from that line ({chance(best.p_value)})."
            which = "corner of that shape" if self._shape() else "corner"
            return f"There is no clear {which} ({chance(best.p_value)})."
        if len(clear) == 1:
            verdict = "is clear" if clear[0] else "may be chance, as one straight line also fits"
            is_vague = clear[0] and any(p.high - p.low > _VAGUE for p in best.found.profiles)
            where = ", but the data hardly tells where it is" * bool(is_vague)
            return f"The corner {verdict} ({chance(best.found.p_values[0])}){where}."
        every = "Both corners" if len(clear) == 2 else f"All {len(clear)} corners"
        if clear.all() or best.p_value >= CLEAR:
            return f"{every} {'are clear' if clear.all() else 'may be chance'}."
        unsure = in_words([position_labels(best, j)[0] for j in np.flatnonzero(~clear).tolist()])
        which = "corner" if (~clear).sum() == 1 else "corners"
        return (
            f"It is clearly no straight line ({chance(best.p_value)}), but the {which} at "
            f"{unsure} may be chance."
        )

    def _outlier(self) -> list[Note]:
        if self.best.settings.keep_outliers or not (wild := self.best.wild_row):
            return []
        axis = self.best.problem.series.axis
        text = (
            f"The value {number(wild[1], 7)} {at(axis, label_at(axis, wild[0]))} lies far from the "
            "rest, and counts in full in this fit. If it is a mistake, correct or remove it."
        )
        return [Note(text, True, (Remedy("It is right", "keep_outliers", "1"),))]

    def _contradiction(self) -> list[Note]:
        best, settings, notes = self.best, self.best.settings, []
        remedies = self._undoing("flat", "direction")
        asked, kept = best.fits.shape, best.found.line.shape
        if best.found.p_shape < _CONTRADICTED:
            text = (
                f"The data contradicts a trend that is {self._shape()}: free slopes fit clearly "
                f"better ({chance(best.found.p_shape)})."
            )
            notes.append(Note(text, True, remedies))
        elif kept.flats < asked.flats:
            side = "level off" if asked.flat_last != kept.flat_last else "start flat"
            text = f"It does not {side} within the data: it fits best with no flat stretch there."
            notes.append(Note(text, True, remedies[:1]))
        elif (count := (settings.changes or 0) - len(best.points)) > 0:
            text = f"With a trend {self._shape()}, {counted(count, 'corner')} would change nothing."
            notes.append(Note(text, True, remedies))
        return notes

    def _misfit(self) -> list[Note]:
        line = self.best.found.line
        if line.lacks_fit:
            text = (
                "The means stray from these lines by more than the replicates explain "
                f"({chance(line.p_lack_of_fit)}). The response may curve, or the rows of one x may "
                "share an error, so the tests and intervals count only the means."
            )
            return [Note(text, True)]
        if line.p_autocorrelation < thresholds.PLAINLY:
            text = (
                "Neighbouring residuals are alike, as in a curve, a season or a time series. This "
                "fit takes them as independent, so its intervals and p-values are too sure."
            )
            names = ("changes", "at", "flat", "direction", "corners")
            return [Note(text, True, self._undoing(*names))]
        return []

    def _undoing(self, *names: str) -> tuple[Remedy, ...]:
        given = self.best.settings.given
        return tuple(Remedy(_UNDO[name], name, "") for name in names if name in given)
