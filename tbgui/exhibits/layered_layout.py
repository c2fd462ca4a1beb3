"""Lays out a flow diagram in layers, after Sugiyama, Tagawa and Toda's method.

Boxes lie in the odd layers and labels in the even ones. An arrow has a place of its own in each layer that it
crosses, and bends only between layers. So no arrow can pass through a box, and no two labels can meet.

Sizes and positions are (along, across): along the main direction of flow, and across it.
"""

import math
from bisect import bisect_right, insort
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise, starmap

Pair = tuple[float, float]
Ends = tuple[int | None, int | None]  # the positions of an arrow's source and target among the boxes

_PORT_PITCH = 11.0
_LEAST_GAP, _MOST_GAP = 18.0, 40.0


@dataclass(frozen=True)
class Layout:
    size: Pair
    boxes: tuple[tuple[Pair, Pair], ...]  # centre and size
    labels: tuple[Pair, ...]  # the centre of each arrow's label
    # From tail to head. Points that differ across are joined by an S, and the others by a straight line.
    routes: tuple[tuple[Pair, ...], ...]


@dataclass(eq=False)
class _Place:
    """A box, a label, or an arrow's way through a layer."""

    layer: int
    length: float = 0.0
    breadth: float = 0.0
    is_box: bool = False
    at: float = 0.0
    before: list["_Place"] = field(default_factory=list)
    after: list["_Place"] = field(default_factory=list)
    ports: dict["_Place", float] = field(default_factory=dict)  # where each neighbour joins, from the centre


def lay_out(boxes: Sequence[Pair], ends: Sequence[Ends], labels: Sequence[Pair]) -> Layout:
    """Arrows from a box to itself are not allowed."""
    if not boxes:
        return Layout((0, 0), (), (), ())
    ranks = _ranks(len(boxes), ends)
    nodes = [_Place(2 * rank + 1, *size, is_box=True) for rank, size in zip(ranks, boxes, strict=True)]
    chains, tags = zip(*map(_chain, [nodes] * len(ends), ends, labels), strict=True) if ends else ((), ())
    layers = _ordered(nodes)
    for node in nodes:
        _give_ports(node)
    _spread(layers)
    for chain in sorted(chains, key=len, reverse=True) * 2:
        _straighten(chain, layers)
    places = [place for layer in layers for place in layer]
    least = min(place.at - place.breadth / 2 for place in places)
    for place in places:
        place.at -= least
    breadth = max(place.at + place.breadth / 2 for place in places)
    middles, depths, length = _stack(layers)

    def route(chain: list[_Place]) -> tuple[Pair, ...]:
        points: list[Pair] = []
        for index, place in enumerate(chain):
            middle, half = middles[place.layer], depths[place.layer] / 2
            if index == 0:
                across = place.at + place.ports.get(chain[1], 0)
                points += [(middle + place.length / 2, across), (middle + half, across)]
            elif index == len(chain) - 1:
                across = place.at + place.ports.get(chain[-2], 0)
                points += [(middle - half, across), (middle - place.length / 2, across)]
            else:
                points += [(middle - half, place.at), (middle + half, place.at)]
        return tuple(points)

    backwards = [a is not None and b is not None and ranks[a] > ranks[b] for a, b in ends]
    return Layout(
        (length, breadth),
        tuple(((middles[node.layer], node.at), (node.length, node.breadth)) for node in nodes),
        tuple((middles[tag.layer], tag.at) for tag in tags),
        tuple(route(chain)[:: -1 if back else 1] for chain, back in zip(chains, backwards, strict=True)),
    )


def _ranks(count: int, ends: Sequence[Ends]) -> list[int]:
    """Each box's layer. Arrows that close a cycle, as relapse does, are left to run backwards."""
    onward: list[list[int]] = [[] for _ in range(count)]
    for source, target in ends:
        if source is not None and target is not None:
            onward[source].append(target)
    entered = {target for targets in onward for target in targets}
    finished: list[int] = []
    seen: set[int] = set()

    def visit(box: int) -> None:
        if box not in seen:
            seen.add(box)
            for target in sorted(onward[box]):
                visit(target)
            finished.append(box)

    for box in sorted(range(count), key=lambda box: box in entered):
        visit(box)
    done = {box: index for index, box in enumerate(finished)}
    later: list[list[int]] = [[] for _ in range(count)]
    for box, targets in enumerate(onward):
        for target in targets:
            later[max(box, target, key=done.__getitem__)].append(min(box, target, key=done.__getitem__))
    ranks = [0] * count
    for box in reversed(finished):
        for target in later[box]:
            ranks[target] = max(ranks[target], ranks[box] + 1)
    for box in finished:  # shorten arrows, by moving up any box that more arrows leave than enter
        if len(later[box]) > sum(targets.count(box) for targets in later):
            ranks[box] = min(ranks[target] for target in later[box]) - 1
    return ranks


def _chain(nodes: list[_Place], ends: Ends, label: Pair) -> tuple[list[_Place], _Place]:
    """An arrow's places in order of layer, linked, and the one that holds its label."""
    known = sorted((nodes[end] for end in ends if end is not None), key=lambda node: node.layer)
    if len(known) == 2:
        between = [_Place(layer) for layer in range(known[0].layer + 1, known[1].layer)]
        chain, tag = [known[0], *between, known[1]], between[2 * (len(between) // 4)]
    else:
        tag = _Place(known[0].layer + (1 if ends[1] is None else -1))
        chain = sorted([tag, *known], key=lambda place: place.layer)
    tag.length, tag.breadth = label
    for earlier, later in pairwise(chain):
        earlier.after.append(later)
        later.before.append(earlier)
    return chain, tag


def _ordered(nodes: list[_Place]) -> list[list[_Place]]:
    """The layers, each in an order with few crossings."""
    layers: list[list[_Place]] = [[] for _ in range(max(node.layer for node in nodes) + 2)]
    seen, waiting = set(), nodes[::-1]
    while waiting:
        if (place := waiting.pop()) not in seen:
            seen.add(place)
            layers[place.layer].append(place)
            waiting += [*place.before[::-1], *place.after[::-1]]
    _number(layers)
    best, fewest = [list(layer) for layer in layers], _crossings(layers)
    for sweep in range(min(max(2400 // len(seen), 2), 12)):
        if fewest == 0:
            break
        for layer in layers[::-1] if sweep % 2 else layers:
            _sort_by_neighbours(layer, forwards=sweep % 2 == 0, turn_ties=sweep % 4 > 1)
        for layer in layers:
            _swap_neighbours(layer)
        if (crossings := _crossings(layers)) < fewest:
            best, fewest = [list(layer) for layer in layers], crossings
    _number(best)
    return best


def _number(layers: list[list[_Place]]) -> None:
    for layer in layers:
        for index, place in enumerate(layer):
            place.at = index


def _sort_by_neighbours(layer: list[_Place], *, forwards: bool, turn_ties: bool) -> None:
    """Places with no neighbours on that side keep their positions."""
    sides = {place: side for place in layer if (side := place.before if forwards else place.after)}
    means = {place: sum(other.at for other in side) / len(side) for place, side in sides.items()}
    moved = iter(sorted(means, key=lambda place: (means[place], -place.at if turn_ties else place.at)))
    layer[:] = [next(moved) if place in means else place for place in layer]
    _number([layer])


def _swap_neighbours(layer: list[_Place]) -> None:
    for index in (*range(len(layer) - 1), *range(len(layer) - 3, -1, -1)):
        first, second = layer[index : index + 2]
        sides = ((first.before, second.before), (first.after, second.after))
        if sum((a.at > b.at) - (a.at < b.at) for own, other in sides for a in own for b in other) > 0:
            layer[index : index + 2] = second, first
    _number([layer])


def _crossings(layers: list[list[_Place]]) -> int:
    count = 0
    for layer in layers:
        passed: list[float] = []
        for at in (at for place in layer for at in sorted(other.at for other in place.after)):
            count += len(passed) - bisect_right(passed, at)
            insort(passed, at)
    return count


def _give_ports(node: _Place) -> None:
    node.breadth = max(node.breadth, _PORT_PITCH * max(len(node.before), len(node.after)))
    for side in (node.before, node.after):
        for index, other in enumerate(sorted(side, key=lambda place: place.at)):
            node.ports[other] = node.breadth * ((index + 0.5) / len(side) - 0.5)


def _spread(layers: list[list[_Place]]) -> None:
    """Moves places across, in their order, to straighten the arrows."""

    def tie(place: _Place, other: _Place) -> tuple[_Place, float, float]:
        """How far from itself `other` would have `place`, and with what weight."""
        loose_end = any(not own.is_box and not (own.before and own.after) for own in (place, other))
        weight = 0.4 if loose_end else 1 if place.is_box or other.is_box else 3
        return other, other.ports.get(place, 0) - place.ports.get(other, 0), weight

    places = [place for layer in layers for place in layer]
    ties = {place: [tie(place, other) for other in place.before + place.after] for place in places}
    offsets = [_packed(layer) for layer in layers]
    for layer, packed in zip(layers, offsets, strict=True):
        for place, offset in zip(layer, packed, strict=True):
            place.at = offset - packed[-1] / 2
    for sweep in range(min(max(1500 // len(places), 6), 30)):
        for layer, packed in list(zip(layers, offsets, strict=True))[:: -1 if sweep % 2 else 1]:
            # Pooling adjacent violators gives the nearest positions that keep their order and spacing.
            pools: list[tuple[float, float, int]] = []
            for place, offset in zip(layer, packed, strict=True):
                total, weight, count = (0.0, 0.0, 1) if ties[place] else (1e-3 * place.at, 1e-3, 1)
                for other, apart, pull in ties[place]:
                    wish = other.at + apart
                    if sweep >= 4:  # small kinks weigh most, and so vanish
                        pull /= abs(wish - place.at) + 60 / sweep
                    total, weight = total + wish * pull, weight + pull
                total -= weight * offset
                while pools and pools[-1][0] / pools[-1][1] > total / weight:
                    last = pools.pop()
                    total, weight, count = total + last[0], weight + last[1], count + last[2]
                pools.append((total, weight, count))
            shifts = [total / weight for total, weight, count in pools for _ in range(count)]
            for place, offset, shift in zip(layer, packed, shifts, strict=True):
                place.at = offset + shift


def _straighten(chain: list[_Place], layers: list[list[_Place]]) -> None:
    """Puts as long stretches of an arrow on one line as its neighbours leave room for."""
    wishes = [box.at + box.ports[next_to] for box, next_to in (chain[:2], chain[:-3:-1]) if box.is_box]
    stretches: list[tuple[float, float, list[_Place]]] = []
    for place in (place for place in chain if not place.is_box):
        layer = layers[place.layer]
        index = layer.index(place)
        low = layer[index - 1].at + _apart(layer[index - 1], place) if index else -math.inf
        high = layer[index + 1].at - _apart(place, layer[index + 1]) if index + 1 < len(layer) else math.inf
        stretch = [place]
        if stretches and max(low, stretches[-1][0]) <= min(high, stretches[-1][1]):
            last = stretches.pop()
            low, high, stretch = max(low, last[0]), min(high, last[1]), [*last[2], place]
        stretches.append((low, high, stretch))
    for low, high, stretch in stretches:
        allowed = [min(max(wish, low), high) for wish in wishes]
        best = min(allowed, key=lambda at: (at not in wishes, abs(at - stretch[0].at)))
        for place in stretch:
            place.at = best


def _apart(first: _Place, second: _Place) -> float:
    return (first.breadth + second.breadth) / 2 + (16 if first.is_box or second.is_box else 11)


def _packed(layer: list[_Place]) -> list[float]:
    """The centres of a layer's places when they are as close as they may be."""
    return list(accumulate(starmap(_apart, pairwise(layer)), initial=0.0)) if layer else []


def _stack(layers: list[list[_Place]]) -> tuple[list[float], list[float], float]:
    """The middle and the depth of each layer, and the length of the whole."""
    middles, depths, reached = [], [], 0.0
    for layer in layers:
        depths.append(max((place.length for place in layer), default=0.0))
        middles.append(reached + depths[-1] / 2)
        shifts = [abs(place.at - other.at) for place in layer for other in place.after]
        reached += depths[-1] + (min(_LEAST_GAP + 0.07 * max(shifts), _MOST_GAP) if shifts else 0)
    return middles, depths, reached
