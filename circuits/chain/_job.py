"""The points of a study, through the chain side by side. That is several times faster than one by one.

Every number of their records becomes an array over the converters. No result depends on which others are beside it.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from circuits._arrays import stacked
from circuits._many import ManyFindings
from circuits._model import Findings

from ._assess import assess, buy, follow, service_life
from ._hardware import Hardware
from ._outcome import Outcome
from ._stress import Ripple, Service, Stress
from ._timeline import SideBySide


def _side_by_side(every: Sequence[Hardware]) -> Hardware:
    capacitors = tuple(map(stacked, zip(*(each.capacitors for each in every), strict=True)))
    coils = tuple(map(stacked, zip(*(each.coils for each in every), strict=True)))
    cooling, module_price = stacked([each.cooling for each in every]), stacked([each.module_price for each in every])
    return Hardware(capacitors, coils, every[0].semiconductors, cooling, module_price)


def _follow_many(hardware: Hardware, stress: Stress, service: Service, found: ManyFindings) -> None:
    outcome = Outcome(SideBySide.at(np.full(found.size, service.T_amb + service.T_offset, float)), service, found)
    follow(hardware, [stress], outcome)
    service_life(outcome)


@dataclass(frozen=True)
class Job:
    """The arguments of `assess`. A model that returns one, in place of that call, has its tables made faster."""

    hardware: Hardware
    stress_at: Callable[..., Stress]
    service: Service

    def finish(self, found: Findings) -> None:
        assess(self.hardware, self.stress_at, self.service, found)

    @property
    def is_steady(self) -> bool:
        """Only such jobs go side by side: a mission fills the arrays alone."""
        return self.service.profile is None and not self.service.rate_laws

    def solved(self) -> "Job":
        """The same steady job, with its circuit solved and let go."""
        stress = self.stress_at(1.0, 1.0)
        return Job(self.hardware, lambda load, speed: stress, self.service)

    def kind(self) -> Hashable:
        """All that jobs must share to go side by side: what is no number, and the semiconductors."""
        hardware, service, cooling = self.hardware, self.service, self.hardware.cooling
        cans = [(part, part.bank.can) for part in hardware.capacitors]
        return (
            *((part.name, part.life_law, part.rate_law, part.advisory, can.kind, can.law) for part, can in cans),
            *(
                (part.B is None, can.esr_end is None, can.C_end is None, can.notes, not can.rated_rise)
                for part, can in cans
            ),
            *((part.name, part.generic, part.powder, part.choke.I_peak is None) for part in hardware.coils),
            *hardware.semiconductors,
            *(each.aged is None for each in self.stress_at(1.0, 1.0).parts.values() if isinstance(each, Ripple)),
            cooling and (cooling.name, cooling.R_case, cooling.quantity, cooling.fan is None),
            (hardware.module_price is None, service.quality, service.environment, service.igbt_model),
        )

    def finish_many(self, found: ManyFindings) -> None:
        """For a steady job whose numbers are arrays already."""
        buy(self.hardware, found)
        _follow_many(self.hardware, self.stress_at(1.0, 1.0), self.service, found)

    @staticmethod
    def finish_together(jobs: Sequence["Job"], findings: Sequence[Findings]) -> list[bool]:
        """For jobs of one kind. Says which are finished: one that is beyond a rating is left as it was."""
        shared, finished = ManyFindings(size=len(jobs)), [False] * len(jobs)
        for job, found in zip(jobs, findings, strict=True):
            buy(job.hardware, found)
        shared.responses["cost"] = stacked([found.responses["cost"] for found in findings])
        hardware, service = _side_by_side([job.hardware for job in jobs]), stacked([job.service for job in jobs])
        stress = stacked([job.stress_at(1.0, 1.0) for job in jobs])
        with np.errstate(all="ignore"):
            _follow_many(hardware, stress, service, shared)
        for row, responses, warnings in shared.rows(shared.responses):
            findings[row].responses.update(responses)
            findings[row].warnings += warnings
            finished[row] = True
        return finished
