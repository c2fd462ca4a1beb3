"""Parameters as functions of time, built on a tape from steps, ramps, knots and dated changes."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from tbgui.model.formula import Scalar
from tbgui.model.parts import Change, Parameter
from tbgui.model.tape import Tape

Lower = Callable[[Scalar], int]


def follow_points(tape: Tape, time: int, value: int, parameter: Parameter, lower: Lower) -> int:
    """The node of a parameter over time, from the node of its `value`."""
    if not parameter.points:
        return value
    apply = tape.apply
    dates = [lower(date) for date, _ in parameter.points]
    levels = [lower(level) for _, level in parameter.points]
    before = (tape.one if parameter.steps else levels[0]) if parameter.relative else value
    # Each piece is a polynomial in the time since its date. Choosing the coefficients, and not the
    # polynomials' values, leaves the choice outside the solver's loop.
    pieces = [] if parameter.steps else _pieces(tape, dates, levels, smooth=bool(parameter.knots))
    chosen = [dates[0], before, *[tape.zero] * (len(pieces[0]) if pieces else 0)]
    for index, date in enumerate(dates):
        higher = pieces[index] if index < len(pieces) else [tape.zero] * (len(chosen) - 2)
        reached = apply("<=", date, time)
        chosen = [
            apply("if", reached, *pair) for pair in zip([date, levels[index], *higher], chosen, strict=True)
        ]
    origin, *coefficients = chosen
    result = coefficients.pop()
    for coefficient in reversed(coefficients):
        result = apply("+", coefficient, apply("*", apply("-", time, origin), result))
    return apply("*", value, result) if parameter.relative else result


def _pieces(tape: Tape, dates: list[int], levels: list[int], *, smooth: bool) -> list[list[int]]:
    apply = tape.apply
    widths = [apply("-", later, earlier) for earlier, later in pairwise(dates)]
    rises = [apply("-", later, earlier) for earlier, later in pairwise(levels)]
    secants = [apply("/", rise, width) for rise, width in zip(rises, widths, strict=True)]
    if not smooth or len(secants) < 2:
        return [[secant] for secant in secants]
    slopes = _monotone_slopes(tape, widths, secants)
    pieces = []
    for width, secant, (first, last) in zip(widths, secants, pairwise(slopes), strict=True):
        bend = apply("/", apply("-", apply("+", first, last), apply("+", secant, secant)), width)
        square = apply("-", apply("/", apply("-", secant, first), width), bend)
        pieces.append([first, square, apply("/", bend, width)])
    return pieces


def _monotone_slopes(tape: Tape, widths: list[int], secants: list[int]) -> list[int]:
    """The slopes of PCHIP, which never overshoots its knots and so keeps a value within its unit."""
    apply, zero = tape.apply, tape.zero

    def end(near: int, far: int) -> int:
        share = apply("/", widths[near], apply("+", widths[near], widths[far]))
        slope = apply("+", secants[near], apply("*", share, apply("-", secants[near], secants[far])))
        most = apply("*", tape.number(3), secants[near])
        return apply("max", apply("min", zero, most), apply("min", apply("max", zero, most), slope))

    inner = []
    for (left, right), (before, after) in zip(pairwise(widths), pairwise(secants), strict=True):
        early, late = tape.fold("+", (right, right, left)), tape.fold("+", (left, left, right))
        product = apply("*", before, after)
        same_sign = apply("<", zero, product)
        below = apply(
            "if", same_sign, apply("+", apply("*", early, after), apply("*", late, before)), tape.one
        )
        inner.append(
            apply("if", same_sign, apply("/", apply("*", apply("+", early, late), product), below), zero)
        )
    return [end(0, 1), *inner, end(-1, -2)]


def follow_changes(tape: Tape, time: int, value: int, changes: Sequence[Change], lower: Lower) -> int:
    """The node of a parameter under its dated changes: values first, then the factors on them."""
    apply = tape.apply
    for change in sorted(changes, key=lambda change: change.scale):
        start, ramp, target = lower(change.start), lower(change.ramp), lower(change.value)
        base = tape.one if change.scale else value
        if ramp != tape.zero:
            share = apply("/", apply("-", time, start), apply("if", ramp, ramp, tape.one))
            on_the_way = apply("+", base, apply("*", apply("-", target, base), share))
            target = apply("if", apply("<=", apply("+", start, ramp), time), target, on_the_way)
        active = apply("<=", start, time)
        if change.until is not None:
            active = apply("and", active, apply("not", apply("<=", lower(change.until), time)))
        changed = apply("if", active, target, base)
        value = apply("*", value, changed) if change.scale else changed
    return value
