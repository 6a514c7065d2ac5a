"""A report's figures as plain text."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QLocale

from .connection import Json

NOTHING = "\N{EN DASH}"
# The default tolerances are no looser, and do not show in the figures.
_NEGLIGIBLE = 1e-4


def _decimals(value: float) -> int:
    return 2 if value < 1000 else 0


def length(value: float | None, unit: str) -> str:
    if value is None:
        return NOTHING
    return f"{QLocale().toString(float(value), 'f', _decimals(value))} {unit}"


def percent(share: float) -> str:
    """Never rounds to 0% or 100%, which a planner would read as "none" and "all"."""
    tenths = share * 1000
    if not math.isclose(tenths, round(tenths), abs_tol=1e-6):
        tenths = min(max(tenths, 1), 999)
    return f"{QLocale().toString(tenths / 10, 'f', 1)}%"


def _rounded_up(share: float) -> float:
    return min(math.ceil(share * 1000) / 1000, 1)


def worst(placement: Json) -> float | None:
    return placement["worst"]["distance"] if placement["worst"] else None


def summary(placement: Json, unit: str) -> str:
    text = f"Mean {length(placement['mean'], unit)}, worst {length(worst(placement), unit)}"
    if placement["covered"] is not None:
        text += f", {percent(placement['covered'])} within the limit"
    return text


def verdict(report: Json) -> str:
    """How good the best placement is known to be."""
    best = report["best"]
    if best.get("kLowerBound") is not None:
        count, fewest = len(best["sites"]), best["kLowerBound"]
        if fewest >= count:
            return f"Proven: no fewer than {count} can meet the limit."
        return f"Not proven: {count} found, and at least {fewest} are needed."
    if best["proven"]:
        tolerance = report["settings"]["tolerance"]
        margin = f" by more than {percent(_rounded_up(tolerance))}" if tolerance > _NEGLIGIBLE else ""
        return f"Proven: no placement is better{margin}."
    # A bound is rounded outwards, so that the sentence stays true.
    if (most := best.get("upperBound")) is not None:
        return f"Not proven: none covers more than {percent(_rounded_up(most))}."
    if (least := best.get("lowerBound")) is not None:
        least = math.floor(least * 10 ** _decimals(least)) / 10 ** _decimals(least)
        figure = "worst trip" if report["settings"].get("objective") == "worst" else "mean"
        return f"Not proven: no {figure} is below {length(least, report['unit'])}."
    return "Not proven."
