"""The data of a fit: checked, put in order, and paired with outputs and kinds of noise."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._base.errors import DataError, ModelError, suggestion
from .._base.types import Array
from .._data.fault_rules import looks_cumulative
from .._data.periods import doubts_about_times, last_days
from .._data.tables import as_table, column_numbers, require_columns, require_same_axis
from .._language.formulas import COUNTS, parse
from .._model.intervals import PREVIOUS, lengths, read_interval, unevenness, usual_interval
from .._model.model import Model
from .._solving.outputs import counts_new
from .noise import NOISES, Binomial, Noise


class Observations:
    """`values` has a row for each of `times` and a column for each series; NaN is missing.

    A binomial series is kept as proportions of its `trials`, everywhere but in `raw`.
    """

    def __init__(
        self, model: Model, data: Any, observe: Any, noise: Any, interval: Any, out_of: Any = None
    ) -> None:
        data, self.clock = as_table(data), model._system.clock
        require_columns(data, observe)
        require_same_axis(data, self.clock.date is not None)
        if data.index.hasnans:
            raise DataError("A row of the data has no time. Drop it: `data[data.index.notna()]`.")
        self.observe = dict(observe)
        self.series, self.outputs = list(observe), tuple(observe.values())
        self.kinds = _kinds(noise, self.series)
        self.out_of = _totals(data, out_of, dict(zip(self.series, self.kinds, strict=True)))
        used = dict.fromkeys([*self.series, *self.out_of.values()])
        self.raw = pd.DataFrame({name: column_numbers(data, name) for name in used}, data.index)
        self.given = self.raw.iloc[:, : len(self.series)].copy()
        for name, total in self.out_of.items():
            self.given[name] = _proportions(self.raw[name], self.raw[total])
        self.table = self.given.sort_index()
        self.times = np.array([self.clock.number(time) for time in self.table.index])
        self.values = self.table.to_numpy()
        self.known = ~np.isnan(self.values)
        self._check_times()
        for column in range(len(self.series)):
            self._check_values(column)
        self.interval = (
            usual_interval(self.clock, self.times)
            if interval is None
            else read_interval(interval, self.clock)
        )
        self._axis_doubts = doubts_about_times(data, model.time_unit)
        if counts_new(self.outputs):
            self._axis_doubts += self._doubts_about_periods(data, given=interval is not None)

    def periods(self, times: Array) -> Array:
        """How long a period `new(...)` covers, if these were the times of the rows."""
        earlier = self.times[self.times < times[0]]
        return lengths(self.clock, times, self.interval, earlier[-1] if earlier.size else -np.inf)

    def noises(self, times: Array | None = None) -> list[Noise]:
        """The noise of each group: for its data, or for rows at `times`.

        At a time with no data, a binomial series has its median number of trials.
        """
        noises = []
        for kind, (column, *_) in self.groups():
            noises.append(NOISES[kind])
            if kind == "binomial":
                known = self.known[:, column]
                trials = self.raw[self.out_of[self.series[column]]].sort_index().to_numpy()[known]
                if times is not None:
                    at = pd.Series(trials, self.times[known]).reindex(times)
                    trials = at.fillna(np.median(trials)).to_numpy()[:, None]
                noises[-1] = Binomial(trials)
        return noises

    def groups(self) -> list[tuple[str, list[int]]]:
        """Each kind of noise, with the series that share one spread under it."""
        shared = [i for i, kind in enumerate(self.kinds) if kind == "least_squares"]
        alone = [(kind, [i]) for i, kind in enumerate(self.kinds) if i not in shared]
        return [("least_squares", shared), *alone] if shared else alone

    def doubts(self, model: Model) -> list[str]:
        doubts, wait = [*self._axis_doubts], self.times[0] - self.clock.start
        if wait > max(300, 2 * np.ptp(self.times)):
            first = self.table.index[0]
            first = f'"{first.date()}"' if self.clock.date else first
            doubts.append(
                f"The data begin at {self.clock.say(self.times[0])}, long after the model's start "
                f"({self.clock.say(self.clock.start)}). Is `replace(start={first})` missing?"
            )
        for i, (column, output) in enumerate(self.observe.items()):
            values, kind = self.values[self.known[:, i], i], self.kinds[i]
            if kind in ("poisson", "negbin") and 0 < values.max() < 1:
                doubts.append(
                    f'`{column}` looks like a proportion, but "{kind}" noise is for counts.'
                )
            if kind == "binomial" and _counts_people(model, output):
                raise ModelError(
                    f"Under binomial noise `{output}` must be a probability, but it is a number "
                    "of people: divide it by `N`."
                )
            says_current = re.search("now|current|active|prevalen|occup", str(column).lower())
            if (
                kind != "binomial"
                and looks_cumulative(values)
                and _should_fall(model, output)
                and not says_current
            ):
                doubts.append(
                    f"`{column}` only ever rises, so it looks cumulative, but `{output}` is not a "
                    "running total. If it is one, fit its `.diff()` to `new(...)`."
                )
        return doubts

    def require_possible(self, predicted: Array) -> None:
        """Refuse a count that the model says cannot happen."""
        for row, column in np.argwhere((predicted > 1 + 1e-6) & self.known):
            if self.kinds[column] == "binomial":
                raise ModelError(
                    f"Under binomial noise `{self.outputs[column]}` must be a probability, but at "
                    f"{self.clock.say(self.times[row])} it is {predicted[row, column]:.3g}. "
                    "If it is a number of people, divide it by `N`."
                )
        for row, column in np.argwhere((predicted <= 0) & (self.values > 0)):
            if self.kinds[column] not in ("least_squares", "normal"):
                raise self._bad_row(
                    row,
                    column,
                    f"but `{self.outputs[column]}` is 0 then, which makes it impossible. If that "
                    "is the model's `start`, start earlier or leave the row out.",
                )

    def _doubts_about_periods(self, data: pd.DataFrame, given: bool) -> list[str]:
        doubts = [] if given else [unevenness(self.clock, self.times, self.interval)]
        if (ends := last_days(data)) is not None:
            doubts.append(
                "The rows seem to be dated by their first day, but `new(...)` counts the period "
                f"that ends at a row: the cases of {data.index.min():%Y-%m-%d} to "
                f"{ends.min():%Y-%m-%d} are fitted to the period before. Use `el.in_days(data)`."
            )
        wait, gaps = self.times[0] - self.clock.start, np.diff(self.times)
        if self.interval == PREVIOUS and self.known[0].any() and wait > gaps.max(initial=0) > 0:
            doubts.append(
                "The first row has no row before it, so it is taken to count all cases since "
                f"`start` ({self.clock.say(self.clock.start)}). If it does not, mark it as missing."
            )
        return [doubt for doubt in doubts if doubt]

    def _check_times(self) -> None:
        if not len(self.times):
            raise DataError("The data have no rows.")
        if not np.isfinite(self.times).all():
            raise DataError("A time in the data is infinite.")
        if self.times[0] < self.clock.start:
            raise DataError(
                f"The data begin at {self.clock.say(self.times[0])}, before the model's `start` "
                f"({self.clock.say(self.clock.start)}). Start earlier, or leave those rows out."
            )
        for row in np.flatnonzero(np.diff(self.times) == 0):
            raise DataError(
                f"The data have several rows for {self.clock.say(self.times[row])}. Keep one, or "
                "add them up: `data.groupby(level=0).sum()`."
            )

    def _check_values(self, column: int) -> None:
        values, kind = self.values[:, column], self.kinds[column]
        if not self.known[:, column].any():
            raise DataError(f"The column `{self.series[column]}` has no values.")
        for row in np.flatnonzero(np.isinf(values)):
            raise self._bad_row(row, column, "which cannot be fitted. Mark it as missing (NaN).")
        if kind in ("poisson", "negbin"):
            for row in np.flatnonzero(values < 0):
                raise self._bad_row(
                    row,
                    column,
                    f'but under "{kind}" noise a count cannot be negative. It is probably a '
                    "correction. Mark it as missing with `data.where(data >= 0)`, add up the "
                    'counts by week, or use noise="normal".',
                )
        for row in np.flatnonzero(values <= 0) if kind == "lognormal" else ():
            raise self._bad_row(
                row,
                column,
                'but "lognormal" noise needs values above 0. For counts use noise="negbin"; '
                "if the row is a gap, mark it as missing with `data.where(data > 0)`.",
            )

    def _bad_row(self, row: Any, column: int, problem: str) -> DataError:
        time = self.table.index[row]
        place = time.date() if self.clock.date else self.clock.say(self.times[row])
        name, value = self.series[column], self.values[row, column]
        return DataError(f"`{name}` is {value:g} in the row for {place}, {problem}")


def _kinds(noise: Any, series: list[Any]) -> list[str]:
    chosen = noise if isinstance(noise, Mapping) else dict.fromkeys(series, noise)
    for name in [*chosen, *series]:
        if name not in series:
            hint = suggestion(name, map(str, series))
            raise DataError(f"`noise` names `{name}`, but `observe` does not. {hint}")
        if name not in chosen:
            raise DataError(f"`noise` does not say which kind `{name}` has.")
        if not isinstance(chosen[name], str) or chosen[name] not in NOISES:
            raise ModelError(
                f"There is no noise `{chosen[name]}`. {suggestion(chosen[name], NOISES)}"
            )
    return [chosen[name] for name in series]


def _totals(data: pd.DataFrame, out_of: Any, kinds: dict[Any, str]) -> dict[Any, Any]:
    totals = dict(out_of) if isinstance(out_of, Mapping) else {}
    binomial = [name for name, kind in kinds.items() if kind == "binomial"]
    if set(totals) != set(binomial) or (out_of is not None and not isinstance(out_of, Mapping)):
        raise DataError(
            "Each binomial column, and no other, needs the column that it is a count out of: "
            f'`noise="binomial", out_of={{"{(binomial or [*kinds])[0]}": "tested"}}`.'
        )
    for total in totals.values():
        require_columns(data, {total: ""})
    return totals


def _proportions(counts: pd.Series, totals: pd.Series) -> pd.Series:
    whole = (counts - counts.round()).abs().fillna(0) < 1e-9
    for time in counts.index[~whole | (counts < 0) | (counts > totals) | np.isinf(totals)]:
        raise DataError(
            f"In the row for {time}, `{counts.name}` is not a whole number from 0 to "
            f"`{totals.name}`. Binomial noise needs counts, not proportions or percentages."
        )
    return counts / totals.where(totals > 0)


def _counts_people(model: Model, output: str) -> bool:
    """Whether an output only adds up compartments, in a population of more than one."""
    tree = parse(output, output, output=True)
    adds = all(node.kind in ("+", "negative", "name", *COUNTS) for node in tree.walk())
    return (
        adds and set(tree.names()) <= set(model.compartments) and sum(model.initial.values()) > 10
    )


def _should_fall(model: Model, output: str) -> bool:
    """Whether an output counts new cases, or people in a stage that they pass through."""
    tree, flows = parse(output, output, output=True), model._declared.structure.flows
    kinds = {node.kind for node in tree.walk()}
    passing = {f.target for f in flows if f.source} & {f.source for f in flows if f.target}
    return "total" not in kinds and (
        "new" in kinds
        or bool(
            passing & set(tree.names()) and set(tree.names()) & set(model.compartments) <= passing
        )
    )
