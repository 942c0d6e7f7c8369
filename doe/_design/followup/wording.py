"""What a batch of runs is for, in sentences."""

from collections.abc import Iterator, Sequence

import numpy as np

from .exchange import Question
from .terms import Term, in_order, is_square, rank


def listed(names: Sequence[str], most: int = 8) -> str:
    names = [*names[:most], f"{len(names) - most} more"] if len(names) > most + 1 else names
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def runs(count: int, what: str) -> str:
    return f"{count} {what}{'' if count == 1 else 's'}"


def too_few(count: int, least: int, enough: int) -> str:
    are = f"{runs(count, 'run')} {'is' if count == 1 else 'are'}"
    if count >= least:
        return (
            f"{are} enough to part the aliases, but noise may hide which one acts. With {enough} that is less likely."
        )
    surer = f", and {enough} do it more surely" if enough > least else ""
    return f"{are} too few to part the aliases that matter: it takes {least}{surer}."


def found(question: Question) -> str:
    effects, terms = question.effects, question.terms
    sure = [term for term in effects.sizes if term not in effects.unproven and not is_square(term)]
    said = f"the effects that stand out are {listed(terms.names(sure))}" if sure else "no effect stands out"
    if len(sure) == 1:
        said = f"only {terms.name(sure[0])} stands out"
    curvature = {
        True: " The runs show curvature.",
        False: " The runs show no curvature, though so few can miss it.",
        None: "",
    }
    return f"In {effects.measured.name}, {said}.{curvature[effects.is_curved]}"


def doubts(question: Question) -> Iterator[str]:
    effects, terms = question.effects, question.terms
    if effects.unproven:
        yield (
            f"{effects.measured.name} has too few runs to tell {listed(terms.names(effects.unproven))} from noise. "
            "As the largest effects, they are taken to matter."
        )
    if question.unvaried:
        yield f"The runs so far cannot show the effect of {listed(terms.names(question.unvaried))}."


def _is_parted(question: Question, term: Term, alias: Term, rows: np.ndarray) -> bool:
    """Whether the two can be told apart, beside the other active terms and their rivals."""
    variances = question.variances(in_order([*question.model, alias]), rows)
    return bool(np.isfinite(variances[term]) or np.isfinite(variances[alias]))


def parted(questions: Sequence[Question], rows: np.ndarray) -> list[str]:
    """Which aliases these runs part, and which they leave."""
    apart, left = dict[Term, list[Term]](), dict[Term, list[Term]]()
    for question in questions:
        for term, rivals in question.effects.rivals.items():
            for alias in (*rivals, *question.effects.remote[term]):
                if alias not in apart or term not in apart[alias]:
                    (apart if _is_parted(question, term, alias, rows) else left).setdefault(term, []).append(alias)
    terms, said = questions[0].terms, []

    def pairs(groups: dict[Term, list[Term]], word: str) -> str:
        return "; ".join(
            f"{terms.name(t)} {word} {listed(terms.names(in_order(groups[t])), 5)}" for t in in_order(groups)
        )

    if apart and len(rows):
        said.append(f"{runs(len(rows), 'run')} at the corners part {pairs(apart, 'from')}.")
    elif apart and any(len(each.rows) > len(each.effects.measured.rows) for each in questions):
        said.append(f"The runs that are not yet read part {pairs(apart, 'from')}.")
    elif len(rows):
        said.append(f"The effects in doubt get {runs(len(rows), 'corner run')}.")
    elif not left:
        said.append("No alias of an effect that matters is in doubt.")
    if left:
        said.append(f"Still aliased: {pairs(left, 'with')}.")
    return said


def to_fit(question: Question, rows: np.ndarray) -> list[str]:
    """The active terms and their rivals, then the active factors' main effects and squares as far as the runs allow."""
    model = list(question.model)
    factors = sorted({i for term in question.effects.sizes for i in term})
    squares = [(i, i) for i in factors if i in question.terms.centre and question.effects.is_curved]
    for term in [*((i,) for i in factors), *squares]:
        if term not in model and rank(question.matrix([*model, term], rows)) > rank(question.matrix(model, rows)):
            model.append(term)
    return question.terms.names(in_order(model))


def next_fit(question: Question, rows: np.ndarray) -> str:
    terms = " + ".join(name for name in to_fit(question, rows) if not name.endswith("^2"))
    return (
        f'Then analyse {question.effects.measured.name} over all runs, with these as a new block and terms = "{terms}".'
    )
