"""Formulas that users write: laws and quantities. They are parsed, never executed."""

from lifetest.formulas.laws import LawFormula, parse_law
from lifetest.formulas.notation import to_latex, to_mathml, to_text
from lifetest.formulas.quantities import QuantityFormula, parse_quantity
from lifetest.formulas.r_source import to_r

__all__ = [
    "LawFormula",
    "QuantityFormula",
    "parse_law",
    "parse_quantity",
    "to_latex",
    "to_mathml",
    "to_r",
    "to_text",
]
