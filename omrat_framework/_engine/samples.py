"""The units of work that sampling sends to workers."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from omrat_framework._base.errors import blamed
from omrat_framework._base.frozen import Floats
from omrat_framework._causation.pricing import Pricing
from omrat_framework._contract.findings import Block
from omrat_framework._contract.records import AccidentModel, Kind, call
from omrat_framework._engine.pipeline import Pipeline
from omrat_framework._engine.scheduler import Scheduler
from omrat_framework._engine.setup import Setup
from omrat_framework._engine.workers import Workers
from omrat_framework._scenario.legs import Flow, Lane
from omrat_framework._scenario.scenario import Scenario


class Sweep(NamedTuple):
    culprit: str
    model: AccidentModel
    scenario: Scenario
    options: Any
    draws: list[Any]
    units: list[Any]
    pricing: Pricing


def sweep_unit(job: Sweep, unit: int) -> dict[str, Floats]:
    assert job.model.compute_many is not None
    totals: dict[str, Floats] = {}
    with blamed(job.culprit):
        for item in call(
            job.model.compute_many,
            scenario=job.scenario,
            options=job.options,
            unit=job.units[unit],
            draws=job.draws,
        ):
            values, every = np.asarray(item.per_year, float), np.arange(len(item.lane.ships))
            if (
                values.shape != (len(job.draws), len(every))
                or not (np.isfinite(values) & (values >= 0)).all()
            ):
                raise ValueError(
                    f"{item.kind} needs a finite, non-negative number for each draw and class"
                )
            lane = (item.lane.leg.id, item.lane.direction)
            factors = job.pricing.factors(
                Block(
                    item.kind, lane, None, "", ("", ""), every, every, values[0], every, values[0]
                )
            )
            totals[item.kind] = values @ factors + totals.get(item.kind, 0.0)
    return totals


def rerun_batch(job: tuple[Pipeline, list[Setup], Floats, dict[str, Kind]], batch: Any) -> Floats:
    pipeline, setups, growth, kinds = job
    scheduler, totals = Scheduler(Workers(pipeline.plugins)), np.zeros((len(batch), len(kinds)))
    known, column = len(pipeline.known), {kind: number for number, kind in enumerate(kinds)}
    for row, sample in enumerate(batch):
        scenario = _grown(pipeline.scenario(setups[sample]), growth[sample])
        pricing = Pricing(setups[sample].causation, kinds, scenario)
        for findings in scheduler.run(scenario, setups[sample].models).values():
            for block in findings.blocks:
                totals[row, column[block.kind]] += block.candidates @ pricing.factors(block)
        # What the first sample computed serves those that do not change it. Keep nothing else.
        del scheduler.done[len(setups[sample].models) :], pipeline.known[known:]
    return totals


def _grown(scenario: Scenario, factor: float) -> Scenario:
    def grown(lane: Lane) -> Flow:
        return attrs.evolve(
            lane.flow, ships=attrs.evolve(lane.ships, count=lane.ships.count * factor)
        )

    return scenario if factor == 1 else scenario.with_flows(grown)
