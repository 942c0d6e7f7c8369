"""Where and for how long a converter works, from the parameters that converters and netlists share."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from circuits import chain, mission
from circuits._model import Findings
from circuits._model.batch import Batch
from circuits.semiconductors import FittedCycling


def service_of(p: Any, found: Findings | Batch, rate_laws: Mapping[str, chain.RateLaw] | None = None) -> chain.Service:
    """From any record with the shared parameters of time, place and the handbook."""
    if profile := mission.hot_desert() if isinstance(p.profile, str) else p.profile:
        for text in profile.warnings:
            found.warn(True, text)
        is_unused = (profile.T_amb is not None) & (p.T_amb != type(p).T_amb)
        found.warn(is_unused, "T_amb is not used, because the profile gives the ambient. T_offset shifts it.")
    is_idle = any(vars(p).get(name) is not None for name in ("diode", "v_gate", "R_cs")) and not p.device
    found.warn(is_idle, "diode, v_gate and R_cs adjust the file in device. Without one, they are not used.")
    lifetime = p.life_cap, p.years, p.energy_price, p.cycling_scale
    laws = p.quality, p.environment, p.igbt_model, rate_laws
    cycling = FittedCycling.among(p) if isinstance(p, FittedCycling) else None
    return chain.Service(
        p.T_amb, p.T_offset, profile, *lifetime, *laws, p.cycling_law, p.air_speed, cycling=cycling,
        ripple_allowance=p.ripple_allowance,
    )  # fmt: skip


def _check_forward(profile: mission.Profile | None) -> None:
    if profile and profile.load is not None and (profile.load < 0).any():
        sample = int((profile.load < 0).argmax())
        raise ValueError(
            f"{profile.name}: load is {profile.load[sample]:g} in sample {sample + 1}, and this converter's power "
            "flows one way only. Make such loads 0, or use the drive or a netlist."
        )


def fixed_speed(service: chain.Service, found: Findings, either_way: bool = False) -> chain.Service:
    """For a converter that has no speed to follow. Unless its power flows `either_way`, it takes no negative load."""
    if not either_way:
        _check_forward(service.profile)
    if not (profile := service.profile) or (profile.speed is None and not profile.columns):
        return service
    found.warnings.append("The profile's speed is not used, because this converter has none.")
    return replace(service, profile=replace(profile, speed=None, columns={}))
