"""Finite fields behind one interface, `Field`. Elements are integers in [0, order), held in numpy arrays."""

from algos.fields.base import Field
from algos.fields.extension import ExtensionField
from algos.fields.lookup import MAX_ORDER, Embedding, enlarge, finite_field
from algos.fields.prime import IntegersModulo
from algos.fields.transform import Spectrum, Transform, transform

__all__ = [
    "MAX_ORDER",
    "Embedding",
    "ExtensionField",
    "Field",
    "IntegersModulo",
    "Spectrum",
    "Transform",
    "enlarge",
    "finite_field",
    "transform",
]
