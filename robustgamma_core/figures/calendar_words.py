"""The calendar in the planner's words, the same on the page, on a terminal and in reports. All of it is plain text."""

from fractions import Fraction

import numpy as np

from robustgamma_core.analysis.calendar import BANDS, Outlook, RainYear, Stretch
from robustgamma_core.analysis.columns import amount_name
from robustgamma_core.digits import rounded
from robustgamma_core.notes import counted, listed

METHOD = (
    "Each period's totals are fitted on their own, as a gamma distribution with a share of dry years. R75 is the "
    "amount reached 3 years in 4; it is 0 where a quarter of the years or more are dry. Dekads are days 1-10, 11-20 "
    "and the rest of the month. Weeks are India's 52 standard weeks from 1 January: 29 February joins week 9, and "
    "31 December week 52. The amounts of several periods do not add up to the amount of their sum, which is larger at "
    "the dry end."
)


def how_often(chance: float) -> str:
    """Such as "3 years in 4"."""
    share = Fraction(chance).limit_denominator(20)
    if abs(share - chance) > 1e-9:
        return f"in {100 * chance:g}% of years"
    return f"{counted(share.numerator, 'year')} in {share.denominator}"


def subject(year: RainYear) -> str:
    """Such as "weekly totals, 1982 to 2018, detrended"."""
    parts = [f"{'dekadal' if year.by == 'dekad' else f'{year.by}ly'} totals"]
    parts += [f"{year.record_years[0]} to {year.record_years[-1]}"] if len(year.record_years) else []
    parts += ["detrended"] * year.settings.detrend
    parts += [f"dry up to {year.settings.dry_threshold:g} mm"] * bool(year.settings.dry_threshold)
    return ", ".join(parts)


def dates(outlook: Outlook, stretch: Stretch) -> str:
    if len(stretch.positions) == len(outlook.year.periods):
        return "all year"
    return f"from {stretch.season.start} to {stretch.season.end}"


def answer(outlook: Outlook) -> str:
    need, by = outlook.need, outlook.year.by
    if not outlook.stretches:
        known = " that has an amount" * bool(np.isnan(outlook.shortfall).any())
        return f"No {by}{known} brings {need.amount:,g} mm {how_often(need.dependability)}"
    return f"Count on {need.amount:,g} mm a {by} {dates(outlook, outlook.stretches[0])}"


def detail(outlook: Outlook) -> str:
    if not outlook.stretches:
        return _nearest(outlook)
    (longest, *others), often, by = outlook.stretches, how_often(outlook.need.dependability), outlook.year.by
    if (count := len(longest.positions)) == 1:
        text = f"That {by} brings so much at least {often}."
    else:
        text, misses = f"Each of those {count} {by}s brings that at least {often}", outlook.expected_misses
        if misses >= 1:
            text += f"; in an average year about {misses:.0f} {'falls' if misses < 1.5 else 'fall'} short"
        text += "."
        if (whole := outlook.whole_stretch.amount).value > 0:
            text += f" Count on {rounded(whole.value, whole.se)} mm from them all together."
    if others:
        text += f" The need is also met in {listed([str(one.season) for one in others], 3)}."
    return text


def certainty(outlook: Outlook) -> str:
    """How far the dates could move, and how the record bears the amounts out."""
    year, chance, sentences = outlook.year, outlook.need.dependability, []
    if outlook.stretches:
        surely, possibly = (outlook.stretch_at(end) for end in ("low", "high"))
        least = f"holds {dates(outlook, surely)}" if surely else "is gone"
        most = f"; at the high ends it runs {dates(outlook, possibly)}" if possibly else ""
        if surely and possibly and dates(outlook, surely) == dates(outlook, possibly):
            sentences.append(f"At either end of the 95% intervals the stretch {least}.")
        else:
            sentences.append(f"At the low ends of the 95% intervals the stretch {least}{most}.")
    held = [one for one in dict.fromkeys((chance, *BANDS)) if year.tally(one).of]
    if held:
        shares = ", ".join(f"{amount_name(one)} in {year.tally(one).share:.0%}" for one in held)
        sentences.append(f"Of the recorded {year.by}s whose amount is above 0, the rain reached {shares}.")
    return " ".join(sentences)


def _nearest(outlook: Outlook) -> str:
    by, often = outlook.year.by, how_often(outlook.need.dependability)
    longer = " A longer period may have more to count on." * (by != "month")
    amounts = np.nan_to_num([held.amount.value for held in outlook.dependable])
    if not amounts.any():
        which = f"{by} that has an amount" if np.isnan(outlook.shortfall).any() else by
        return f"Too many years are dry in every {which} for any rain to be counted on {often}.{longer}"
    best = int(amounts.argmax())
    amount, chance = outlook.dependable[best].amount, outlook.chances[best].chance.value
    return (
        f"The most to count on is {rounded(amount.value, amount.se)} mm, in {outlook.year.periods[best]}, which meets "
        f"the need in {chance:.0%} of years.{longer}"
    )
