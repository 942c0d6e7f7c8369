"""A converter that is ready for the chain. A study's points go through it as a batch, which is several times faster."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from circuits._model import Findings
from circuits._model.batch import Batch, stacked

from ._assess import assess, buy, follow
from ._hardware import Coils, Hardware
from ._stress import Ripple, Service, Stress


def _side_by_side(every: Sequence[Hardware]) -> Hardware:
    capacitors = tuple(map(stacked, zip(*(each.capacitors for each in every), strict=True)))
    coils = tuple(map(stacked, zip(*(each.coils for each in every), strict=True)))
    cooling, module_price = stacked([each.cooling for each in every]), stacked([each.module_price for each in every])
    return Hardware(capacitors, coils, every[0].semiconductors, cooling, module_price)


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
            *((part.B is None, can.esr_end is None, can.C_end is None, can.notes) for part, can in cans),
            *(can.fitted and can.fitted.given for _, can in cans),
            *(coil.name for coil in hardware.coils),
            *(
                (x.name, x.generic, x.powder, x.advisory, x.choke.I_peak is None)
                for x in hardware.coils
                if isinstance(x, Coils)
            ),
            *hardware.semiconductors,
            *(each.aged is None for each in self.stress_at(1.0, 1.0).parts.values() if isinstance(each, Ripple)),
            cooling and (cooling.name, cooling.R_case, cooling.quantity, cooling.fan is None, cooling.spares_fan),
            (service.cycling_law, service.cycling and service.cycling.given),
            self.stress_at(1.0, 1.0).event is None,
            (hardware.module_price is None, service.quality, service.environment, service.igbt_model),
        )

    def finish_many(self, found: Batch) -> None:
        """For a job whose numbers are arrays already, and whose parts are bought."""
        found.report(volume=self.hardware.volume)
        follow(self.hardware, self.stress_at, self.service, found)

    @staticmethod
    def finish_together(jobs: Sequence["Job"], findings: Sequence[Findings]) -> list[bool]:
        """For steady jobs of one kind. Says of each that it is finished."""
        found = Batch(findings)
        found.report(cost=np.array([buy(job.hardware, own) for job, own in zip(jobs, findings, strict=True)]))
        hardware, service = _side_by_side([job.hardware for job in jobs]), stacked([job.service for job in jobs])
        stress = stacked([job.stress_at(1.0, 1.0) for job in jobs])
        follow(hardware, lambda load, speed: stress, service, found)
        found.close()
        return [True] * len(jobs)
