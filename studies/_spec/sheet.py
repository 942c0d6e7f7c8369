"""Which responses a study's sheet has a column for."""

import re

from .columns import PASS, base_name
from .inputs import headline
from .study import Spec

UNNAMED = "response"


def sheet_responses(study: Spec) -> list[str]:
    """Those of [responses] and those that the analyses and the search name; else a model's headline; else one."""
    file, goal = study.file, study.goal
    named = [name for table in (file.anova, file.surface) if table for name in table.responses]
    for name in (*goal.names, *goal.choice_names) if goal else ():
        is_own = name in (*file.responses, *named, *study.responses)
        named.append(name if is_own else base_name(re.sub("_(low|high)$", "", name)))
    named = [name for name in named if name not in (*study.names, PASS)]
    usual = headline(study.model) if study.model else [UNNAMED]
    return list(dict.fromkeys([*file.responses, *named])) or usual
