"""Analyses of deviance from R's glm and car's Anova, for seeded tables of our own.

python -m validation.deviance [TABLES] compares that many with ours, and prints the worst errors.
"""

import itertools
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import doe

KINDS = ("0/1", "out of n", "out of n, overdispersed", "counts", "exposure", "exposure, overdispersed", "rare")
MODELS = ("A + B + C", "A + B + C + A:B", "A + B + x + A:x", "A + B + C + A:B + A:C + B:C")
SCRIPT = """
options(contrasts = c("contr.sum", "contr.poly"), digits = 15, warn = -1)
cases <- read.csv(file.path(commandArgs(TRUE), "cases.csv"))
for (i in seq_len(nrow(cases))) {
  case <- cases[i, ]
  runs <- read.csv(file.path(commandArgs(TRUE), paste0(i, ".csv")), stringsAsFactors = TRUE)
  runs$x <- 2 * (runs$x - min(runs$x)) / diff(range(runs$x)) - 1
  left <- if (case$family == "binomial") "cbind(y, n - y) ~" else "y ~ offset(log(n)) +"
  model <- as.formula(paste(left, case$terms))
  fit <- glm(model, case$family, runs, control = glm.control(1e-12, 100))
  pearson <- sum(residuals(fit, "pearson")^2)
  quasi <- any(runs$n != 1 | case$family == "poisson") && pchisq(pearson, fit$df.residual, lower.tail = FALSE) < 0.05
  if (quasi) fit <- glm(model, paste0("quasi", case$family), runs, control = glm.control(1e-12, 100))
  if (case$type == 1) {
    found <- anova(fit, test = if (quasi) "F" else "Chisq")[-1, ]
    drop <- found$Deviance
  } else {
    found <- car::Anova(fit, type = case$type, test.statistic = if (quasi) "F" else "LR")
    found <- found[rownames(found) != "Residuals", ]
    drop <- found[[1]]
  }
  width <- if (quasi) qt(0.975, fit$df.residual) else qnorm(0.975)
  ratio <- exp(-2 * coef(fit)[["A1"]] + c(0, -2, 2) * width * sqrt(vcov(fit)["A1", "A1"]))
  extreme <- min(fitted(fit), if (case$family == "binomial") 1 - fitted(fit)) < 1e-9
  cat(paste(rownames(found), collapse = " "), paste(found$Df, collapse = " "), paste(drop, collapse = " "),
      paste(found[[ncol(found)]], collapse = " "), paste(ratio, collapse = " "), deviance(fit), quasi, extreme,
      sep = ";")
  cat("\\n")
}
"""


def _case(number: int) -> dict[str, Any]:
    rng, kind = np.random.default_rng(number), KINDS[number % len(KINDS)]
    cells = list(itertools.product("ab", "pqr"[: rng.integers(2, 4)], "uv"))
    runs = pd.DataFrame(np.repeat(cells, rng.integers(1, 4, len(cells)) + 3 * (kind == "0/1"), 0), columns=list("ABC"))
    runs["x"] = rng.uniform(0, 5, len(runs)).round(2)
    linear = sum(rng.normal(0, 0.5, 3)[pd.factorize(runs[name])[0]] for name in "ABC") + 0.1 * runs["x"].to_numpy()
    linear += rng.normal(0, 0.8 * ("overdispersed" in kind), len(runs))
    if family := "binomial" if kind == "0/1" or "out of" in kind else "":
        runs["n"] = 1 if kind == "0/1" else rng.integers(8, 40, len(runs))
        runs["y"] = rng.binomial(runs["n"], 1 / (1 + np.exp(0.3 - linear)))
    else:
        runs["n"] = rng.uniform(0.5, 4, len(runs)).round(1) if "exposure" in kind else 1
        runs["y"] = rng.poisson(runs["n"] * np.exp(linear + (-0.3 if kind == "rare" else 1.5)))
    model = {"family": family or "poisson", "terms": MODELS[number % len(MODELS)], "type": 1 + number % 3}
    return {"name": kind, **model, "runs": runs.to_dict("list")}


def record(count: int = 21) -> list[dict[str, Any]]:
    cases = [_case(number) for number in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(cases)[["family", "terms", "type"]].to_csv(Path(folder, "cases.csv"))
        for i, case in enumerate(cases, 1):
            pd.DataFrame(case["runs"]).to_csv(Path(folder, f"{i}.csv"))
        Path(folder, "script.R").write_text(SCRIPT)
        printed = subprocess.check_output(["Rscript", Path(folder, "script.R"), folder], text=True)
    for case, line in zip(cases, printed.splitlines(), strict=True):
        terms, *lists, deviance, quasi, extreme = line.split(";")
        df, drop, p, ratio = ([float(x) for x in each.split()] for each in lists)
        case["expect"] = {"term": terms.split(), "df": df, "deviance": drop, "p": p}
        case |= {"ratio": ratio, "deviance": float(deviance), "quasi": quasi == "TRUE", "separated": extreme == "TRUE"}
    return cases


def _errors(case: dict[str, Any]) -> dict[str, Any]:
    options = {"trials" if case["family"] == "binomial" else "exposure": "n", "continuous": ["x"]}
    ours = doe.anova(pd.DataFrame(case["runs"]), "y", terms=case["terms"], type=case["type"], **options)
    table, theirs = ours.table.set_index("term"), pd.DataFrame(case["expect"]).set_index("term")
    ratio = table.loc["A", ["ratio", "ratio_low", "ratio_high"]].to_numpy(float)
    return {
        "separated": bool(ours.separated),
        "same test": (ours.test == "F") == case["quasi"],
        "same separation": bool(ours.separated) == case["separated"],
        "df": (table["df"] - theirs["df"]).abs().max(),
        "deviance": ((table["deviance"] - theirs["deviance"]).abs() / (1 + theirs["deviance"])).max(),
        "p": (table["p"] - theirs["p"]).abs().max(),
        "ratio": np.abs(ratio / case["ratio"] - 1).max(),
        "quasi": ours.test == "F",
    }


if __name__ == "__main__":
    errors = pd.DataFrame(map(_errors, record(int(sys.argv[1]) if sys.argv[1:] else 210)))
    groups = errors.groupby(["separated", "quasi", "same test", "same separation"])
    print(groups.max().assign(tables=groups.size()).to_string())
