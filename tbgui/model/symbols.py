"""Greek letters and their ASCII names."""

import re

_NAMES = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma tau"
_NAMES += " upsilon phi chi psi omega"
_LETTERS = "αβγδεζηθικλμνξοπρστυφχψω"

GREEK = dict(zip(_NAMES.split(), _LETTERS, strict=True))
GREEK |= {name.capitalize(): letter.upper() for name, letter in GREEK.items()}
_ASCII = {ord(letter): name for name, letter in GREEK.items()}
_ASCII |= {ord("µ"): "mu", ord("ϵ"): "epsilon", ord("ϕ"): "phi", ord("ϑ"): "theta"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ASCII |= {ord(subscript): str(digit) for digit, subscript in enumerate("₀₁₂₃₄₅₆₇₈₉")}


def to_ascii(name: str) -> str:
    """`α₁` gives `alpha1`."""
    return name.translate(_ASCII)


def to_symbol(name: str) -> str:
    """`alpha1` gives `α₁`, and `mu_T` gives `μ_T`."""
    match = re.fullmatch(r"([A-Za-z]+)([0-9]*)(_\w+)?", name)
    if not match or (match[1] not in GREEK and len(match[1]) > 1):
        return name
    return GREEK.get(match[1], match[1]) + match[2].translate(_SUBSCRIPTS) + (match[3] or "")
