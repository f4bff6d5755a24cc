"""A law's formula, taken literally in mpmath with enough digits that nothing cancels."""

import operator

import mpmath as mp

from lifetest.formulas.tree import FUNCTIONS, evaluate

MPMATH = {name: getattr(mp, name) for name in FUNCTIONS if hasattr(mp, name)} | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
    "pi": lambda: +mp.pi,
    "e": lambda: +mp.e,
    "abs": abs,
    "min": min,
    "max": max,
    "log2": lambda x: mp.log(x, 2),
    "Phi": mp.ncdf,
    "Gamma": mp.gamma,
    "lgamma": mp.loggamma,
    "pgamma": lambda x, a: x**a * mp.exp(-x) / mp.gamma(a + 1) * mp.hyp1f1(1, a + 1, x),
}


def literally(formula, t, values):
    return evaluate(formula.expression, {**values, "t": t}, MPMATH, mp.mpf)


def logs_at(formula, t, values):
    """Log density and log survival at the working precision, or None if they round away."""
    t, values = mp.mpf(t), {name: mp.mpf(value) for name, value in values.items()}
    step = abs(t) * mp.mpf(10) ** -70
    given = [literally(formula, time, values) for time in (t, t + step)]
    change = {"survival": lambda s: s, "cdf": lambda f: 1 - f}
    now, later = map(change.get(formula.kind, lambda h: mp.exp(-h)), given)
    return mp.matrix([mp.log((now - later) / step), mp.log(now)]) if 0 < later < now < 1 else None


def enough_digits(formula, t, values):
    """A precision at which both logs are good to 60 digits."""
    for digits in (150, 300, 600, 1200):
        with mp.workdps(digits):
            rough = logs_at(formula, t, values)
        with mp.workdps(digits + 20):
            fine = rough and logs_at(formula, t, values)
            if fine and all(abs(a - b) <= 1e-60 * abs(b) for a, b in zip(rough, fine, strict=True)):
                return digits
    raise AssertionError(f"mpmath cannot evaluate {formula} at {t} and {values}")


def exact_logs(formula, t, values):
    with mp.workdps(enough_digits(formula, t, values)):
        return [float(x) for x in logs_at(formula, t, values)]
