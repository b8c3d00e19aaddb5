"""The units of work that sampling sends to workers."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from omrat_framework._base.errors import blamed
from omrat_framework._base.frozen import Floats
from omrat_framework._causation.pricing import Pricing
from omrat_framework._contract.blocks import TrafficKey
from omrat_framework._contract.calling import call
from omrat_framework._contract.records import AccidentModel, Kind
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.scheduler import Scheduler
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Workers
from omrat_framework._scenario.scenario import Scenario


class AllDraws(NamedTuple):
    culprit: str
    model: AccidentModel
    units: list[Any]
    pricing: Pricing
    arguments: dict[str, Any]  # for `compute_many`, but for the unit


def draws_of_unit(job: AllDraws, unit: int) -> dict[str, Floats]:
    assert job.model.compute_many is not None
    totals: dict[str, Floats] = {}
    with blamed(job.culprit):
        for item in call(job.model.compute_many, unit=job.units[unit], **job.arguments):
            values = np.asarray(item.per_year, float)
            shape = (len(job.arguments["draws"]), len(item.lane.ships))
            if values.shape != shape or not (np.isfinite(values) & (values >= 0)).all():
                raise ValueError(
                    f"{item.kind} needs a finite, non-negative number for each draw and class"
                )
            factors = job.pricing.of_classes(item.kind, TrafficKey.of(item.lane))
            totals[item.kind] = values @ factors + totals.get(item.kind, 0.0)
    return totals


def rerun_batch(job: tuple[Pipeline, list[Setup], Floats, dict[str, Kind]], batch: Any) -> Floats:
    pipeline, setups, growth, kinds = job
    scheduler, totals = Scheduler(Workers(pipeline.plugins)), np.zeros((len(batch), len(kinds)))
    known, column = len(pipeline.known), {kind: number for number, kind in enumerate(kinds)}
    for row, sample in enumerate(batch):
        scenario = _grown(pipeline.scenario(setups[sample]), growth[sample])
        pricing = Pricing(setups[sample].causation, kinds, scenario)
        for findings in scheduler.run(scenario, setups[sample]).values():
            for block in findings.blocks:
                frequency = block.candidates @ pricing.price(block).factors(block)
                totals[row, column[block.kind]] += frequency
        # What the first sample computed serves those that do not change it. Keep nothing else.
        del scheduler.done[len(setups[sample].models) :], pipeline.known[known:]
    return totals


def _grown(scenario: Scenario, factor: float) -> Scenario:
    if factor == 1:
        return scenario
    return scenario.with_ships(lambda x: attrs.evolve(x.ships, count=x.ships.count * factor))
