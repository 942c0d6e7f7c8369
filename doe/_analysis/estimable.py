"""Which terms the runs can estimate: aliases, short degrees of freedom, and pooling."""

from itertools import combinations

import numpy as np

from . import layout
from .coding import Block
from .specification import Specification
from .squares import Squares


def drop_aliased(spec: Specification, squares: Squares) -> dict[str, list[str]]:
    """Remove the terms that earlier ones explain wholly. Returns each remaining term's aliases."""
    aliases: dict[str, list[str]] = {
        block.name: [] for block, kept in zip(spec.blocks, squares.kept, strict=True) if kept
    }
    lost = []
    for t, block in enumerate(spec.blocks):
        if not squares.kept[t]:
            owners = squares.explained_by(t)
            cell = layout.empty_cell(spec.data, block) if len(block.term) == 2 else None
            if len(owners) == 1:
                aliases[spec.blocks[owners[0]].name].append(block.name)
            else:
                lost.append(block.name + (f" (the cell {cell} is empty)" if cell else ""))
    if lost:
        spec.warnings.append(
            f"These runs cannot estimate {', '.join(lost[:12])}{' and more' if len(lost) > 12 else ''}: left out."
        )
    spec.blocks = [block for block in spec.blocks if block.name in aliases]
    return aliases


def add_unfitted_aliases(spec: Specification, aliases: dict[str, list[str]]) -> None:
    """A fitted term also carries each two-factor interaction outside the model that has the same column."""
    narrow = [coding for name, coding in spec.codings.items() if coding.width() == 1 and name not in spec.nuisance]
    single = {coding.name: coding.columns(spec.data[coding.name])[:, 0] for coding in narrow}
    if len(single) ** 2 * len(spec.data) > 2e7:
        return

    def shape(column: np.ndarray) -> bytes:
        nonzero = column[np.abs(column) > 1e-9]
        return (np.round(column / (nonzero[0] if len(nonzero) else 1), 6) + 0.0).tobytes()

    fitted = {shape(block.columns(spec.data)[:, 0]): block for block in spec.blocks if block.width == 1}
    for a, b in combinations(single, 2):
        block = fitted.get(shape(single[a] * single[b]))
        if block and not {f"{a}:{b}", f"{b}:{a}"} & {block.name, *aliases[block.name]}:
            aliases[block.name].append(f"{a}:{b}")


def short_terms(spec: Specification, squares: Squares) -> list[Block]:
    """The terms that have fewer degrees of freedom than their levels call for, each named in a warning."""
    short = []
    for block, kept in zip(spec.blocks, squares.kept, strict=True):
        cell = layout.empty_cell(spec.data, block) if len(kept) < block.width and len(block.term) > 1 else None
        if len(kept) < block.width and (all(block.contrasts) or cell):
            short.append(block)
            if not set(block.term) & set(spec.nested):
                cause = f"the cell {cell} is empty" if cell else "it is partly aliased with earlier terms"
                spec.warnings.append(f"{block.name} has only {len(kept)} degrees of freedom, because {cause}.")
        elif not all(block.contrasts):
            spec.warnings.append(f"{block.name} also holds those of its lower-order terms that the model lacks.")
    return short


def unsure_factors(spec: Specification, short: list[Block]) -> set[str]:
    """Those whose coefficients depend on a missing cell."""
    return {name for block in short for name in (*block.term, *spec.nested.get(block.term[0], ()))}


def has_effect(block: Block, unsure: set[str]) -> bool:
    """Whether the term has one low and one high, and its coefficient does not depend on a missing cell."""
    linear = len(set(block.term)) == len(block.term) and not block.codings[0].centre
    return block.width == 1 and linear and not unsure & set(block.term)


def pool_smallest(spec: Specification, squares: Squares, names: list[str], pool: int) -> None:
    """Remove the terms of least mean square. `names` are the terms that `squares` was made from."""
    if not 0 <= pool < len(spec.blocks):
        raise ValueError(f"pool = {pool} is outside its limits: 0 to {len(spec.blocks) - 1}.")
    if pool:
        mean_squares = {
            name: ss / len(kept) for name, ss, kept in zip(names, squares.sequential, squares.kept, strict=True) if kept
        }
        pooled = sorted(mean_squares, key=lambda name: mean_squares[name])[:pool]
        spec.blocks = [block for block in spec.blocks if block.name not in pooled]
        spec.warnings.append(
            f"Pooled into the residual: {', '.join(pooled)}. Pooling the smallest terms makes F optimistic."
        )
