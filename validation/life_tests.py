"""python -m validation.life_tests [survreg] [coverage]: fits of made-up life tests, against R and against the truth.

The first needs R with survival.
"""

import io
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import doe

KINDS = ("exact", "right", "random", "interval", "left", "mixed")
STRESSES = ((), ("T",), ("V",), ("T", "V"), ("T", "V", "t_on"))
LEVELS = {"T": (85, 105, 125), "V": (400, 450, 520), "t_on": (2, 15)}
USE = {"T": 55, "V": 350, "t_on": 1}
SURVREG = """
library(survival)
all <- read.csv(commandArgs(TRUE)[1])
found <- lapply(split(all, all$case), function(d) tryCatch({
  d$low <- ifelse(d$failed == 1, ifelse(d$good == 0, NA, d$good), d$hours); d$high <- ifelse(d$failed == 1, d$hours, NA)
  terms <- c(T = "I(11604.518 / (T + 273.15))", V = "I(-log(V))", t_on = "I(-log(t_on))")
  terms <- terms[!is.na(unlist(d[1, names(terms)]))]
  line <- lm(reformulate(c("1", terms), "log(hours)"), d)
  for (start in list(NULL, c(coef(line), log(sigma(line))), c(coef(line), log(3 * sigma(line))), c(coef(line), 0))) {
    fit <- survreg(reformulate(c("1", terms), "Surv(low, high, type = 'interval2')"), d, weights = n, init = start,
      dist = d$distribution[1], control = survreg.control(maxiter = 500, rel.tolerance = 1e-12))
    if (converged <- isTRUE(fit$iter < 500 && !anyNA(coef(fit)) && all(diag(fit$var) > 0))) break
  }
  stopifnot(converged)
  b10 <- predict(fit, data.frame(T = 55, V = 350, t_on = 1), type = "uquantile", p = 0.1, se.fit = TRUE)
  bounded <- function(value, error) value + c(0, -1, 1) * qnorm(0.975) * error
  error <- sqrt(diag(fit$var))
  slopes <- t(vapply(seq_along(terms), function(i) bounded(coef(fit)[i + 1], error[i + 1]), numeric(3)))
  rows <- rbind(exp(bounded(b10$fit, b10$se.fit)), exp(bounded(log(fit$scale), tail(error, 1))), fit$loglik[2], slopes)
  data.frame(case = d$case[1], name = c("b10", "sigma", "log_likelihood", names(terms)), unname(rows))
}, error = function(e) NULL))
write.csv(do.call(rbind, found), row.names = FALSE)
"""


def made_up(
    number: int, kind: str, stresses: tuple[str, ...], distribution: str, units: int
) -> tuple[pd.DataFrame, dict[str, float]]:
    """A test with its units spread over every combination of levels, and the truth."""
    random = np.random.default_rng(number)
    truth = {"sigma": 1 / random.uniform(0.7, 8), "T": random.uniform(0.3, 0.8), "V": random.uniform(1, 6), "t_on": 0.4}
    grid = (
        np.array(np.meshgrid(*(LEVELS[name] for name in stresses))).reshape(len(stresses), -1).T
        if stresses
        else np.empty((1, 0))
    )
    table = pd.DataFrame(np.resize(grid, (units, len(stresses))), columns=list(stresses))
    log_scale = np.full(units, in_use := random.uniform(8, 16))
    for name in stresses:
        if name == "T":
            log_scale += truth["T"] * 11604.518 * (1 / (table["T"] + 273.15) - 1 / (USE["T"] + 273.15))
        else:
            log_scale -= truth[name] * np.log(table[name] / USE[name])
    is_weibull = distribution == "weibull"
    z = np.log(random.exponential(size=units)) if is_weibull else random.normal(size=units)
    truth["b10"] = np.exp(in_use + truth["sigma"] * (np.log(-np.log(0.9)) if is_weibull else -1.2815516))
    life, scale = np.exp(np.asarray(log_scale) + truth["sigma"] * z), np.exp(np.asarray(log_scale))

    step, looked = scale * min(truth["sigma"], 0.4), scale * np.exp(truth["sigma"] * random.normal(size=units))
    end = {"exact": np.inf, "right": scale, "interval": step * np.ceil(scale / step)}.get(kind, looked)
    way = random.choice(["exact", "interval", "left"], units) if kind == "mixed" else np.full(units, kind)
    before = step * np.floor(life / step)
    good = np.select([way == "interval", way == "left"], [before, 0], life)
    found = np.select([way == "interval", way == "left"], [before + step, end], life)
    failed = life <= end
    table = table.assign(
        good=np.where(failed, good, end), hours=np.where(failed, found, end), failed=failed.astype(int)
    )
    table = table.map(lambda value: float(f"{value:.5g}"))
    return table.groupby(list(table.columns)).size().rename("n").reset_index(), truth


def fitted(table: pd.DataFrame, distribution: str) -> doe.LifeFit:
    return doe.life(
        table,
        "hours",
        "failed",
        last_good="good",
        count="n",
        arrhenius="T" if "T" in table else None,
        power=[name for name in ("V", "t_on") if name in table],
        at={name: value for name, value in USE.items() if name in table},
        distribution=distribution,
    )


def figures(fit: doe.LifeFit) -> dict[str, list[float]]:
    """Each estimate with its bounds, under the names that `survreg` gives them."""
    found, ends = fit.to_dict(), ("", "_low", "_high")
    named = {"b10": "b10", "sigma": "sigma"} | ({"T": "activation_energy"} if fit.arrhenius else {})
    return (
        {name: [found[key + end] for end in ends] for name, key in named.items()}
        | {name: [found["exponents" + end][name] for end in ends] for name in fit.exponents}
        | {"log_likelihood": 3 * [fit.log_likelihood]}
    )


def survreg(cases: list[tuple[pd.DataFrame, str]]) -> dict[int, dict[str, list[float]]]:
    """R's figures for each case at which it converges."""
    every = pd.concat(table.assign(case=i, distribution=name) for i, (table, name) in enumerate(cases))
    with tempfile.TemporaryDirectory() as folder:
        every.to_csv(data := Path(folder) / "cases.csv", index=False)
        (script := Path(folder) / "fit.R").write_text(SURVREG)
        done = subprocess.run(["Rscript", script, data], capture_output=True, text=True, check=True)
    rows = pd.read_csv(io.StringIO(done.stdout)).groupby("case")
    return {case: {name: values for _, name, *values in each.itertuples(index=False)} for case, each in rows}


def cases(count: int, units: tuple[int, ...]) -> list[tuple[pd.DataFrame, str]]:
    names = [("weibull", "lognormal")[i // 6 % 2] for i in range(count)]
    return [
        (made_up(i, KINDS[i % 6], STRESSES[i % 5], name, units[i // 60 % len(units)])[0], name)
        for i, name in enumerate(names)
    ]


def record() -> list[dict[str, Any]]:
    answers = survreg(chosen := cases(12, (36,)))
    return [
        {"table": table.to_dict("list"), "distribution": name, "survreg": answers[i]}
        for i, (table, name) in enumerate(chosen)
    ]


def compare() -> None:
    answers, errors, refused, higher = survreg(chosen := cases(720, (18, 36, 72, 360))), [], 0, 0
    for i, (table, name) in enumerate(chosen):
        try:
            ours = figures(fitted(table, name))
        except ValueError:
            refused += 1
            continue
        if i not in answers or ours["log_likelihood"][0] > answers[i]["log_likelihood"][0] + 1e-3:
            higher += 1
        else:
            errors.append(max(np.abs(np.divide(ours[key], theirs) - 1).max() for key, theirs in answers[i].items()))
    print(f"{len(errors)} compared, worst error {max(errors):.1e}; {refused} refused; R misses the maximum of {higher}")


def coverage(repeats: int = 400) -> None:
    """Weibull tests at three temperatures, stopped when 63 % are expected to have failed."""
    for units in (15, 30, 90):
        rows = []
        for i in range(repeats):
            table, truth = made_up(10_000 * units + i, "right", ("T",), "weibull", units)
            try:
                found = figures(fit := fitted(table, "weibull"))
            except ValueError:
                continue
            rows.append(
                {"failures": fit.failures / 100, "b10 above its lower bound": found["b10"][1] <= truth["b10"]}
                | {key: found[key][1] <= truth[key] <= found[key][2] for key in ("b10", "T", "sigma")}
                | {key: test["p"] < 0.05 for key in ("shape_check", "lack_of_fit") if (test := getattr(fit, key))}
            )
        print(
            f"{units} units, {len(rows)} fits, in %:",
            (100 * pd.DataFrame(rows).astype(float).mean()).round(1).to_dict(),
        )


if __name__ == "__main__":
    for job in sys.argv[1:] or ("survreg", "coverage"):
        {"survreg": compare, "coverage": coverage}[job]()
