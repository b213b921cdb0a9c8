"""The arrays that the labeling kernels work on."""

from typing import NamedTuple

from orbound.pricing.paths.subset_rows import Cuts
from orbound.support.arrays import Bits, Bools, Floats, Ints


class Pairs(NamedTuple):
    """Forward, a pickup opens its pair and the delivery closes it. Backward they swap."""

    opens: Bits  # vertex × word; no words if there are no pairs
    closes: Bits
    opener: Ints  # per pair
    closer: Ints
    least: Floats  # vertex × vertex: no walk between them uses less of the first resource


class Clock(NamedTuple):
    """A `Span`. Backward, each time is negated."""

    runs: bool  # False if there is no span
    use: Floats  # tail × head
    opens: Floats  # per vertex
    closes: Floats
    start: float  # the latest departure from the origin
    limit: float
    waiting_cost: float


class Graph(NamedTuple):
    """A path problem as seen from one of its ends."""

    origin: int
    destination: int
    successors: Bits  # vertex × word
    cost: Floats  # tail × head, less all the prizes at the head
    use: Floats  # tail × head × resource
    start: Floats  # per resource
    earliest: Floats  # vertex × resource
    latest: Floats
    total: Floats  # vertex × resource: the most for a forward and a backward label together
    horizon: float  # by how much the first resource can grow
    minimum: float  # of the first resource; -inf if it has none
    enough: Floats  # per vertex: with less of the first resource, a label dominates only its equals
    items: Bits  # vertex × word
    prize: Floats  # per vertex: the prizes of all its items
    worth: Floats  # per item
    pairs: Pairs
    clock: Clock
    cuts: Cuts
    # Where a cycle is as good in reverse, a sweep's own early labels complete its late ones.
    mirror_total: Floats  # `total` for two labels of this sweep
    mirror_excess: Floats  # per vertex: by how much the costs of two such overstate their cycle's
    mirror_lead: float  # the least that an arc uses of the first resource; -inf if not reversible


class Rules(NamedTuple):
    """What a sweep keeps."""

    memory: Bits  # vertex × word: what a label remembers there, besides that vertex's own items
    watchers: Bits  # item × word: the vertices that have it or remember it
    compared: Bits  # the items that dominance looks at; all of them in an exact sweep
    strict: Bits  # those of them that have infinite worth
    paired: Bits  # the pairs that labels keep to. The others are relaxed.
    width: int  # the most labels in a bucket
    cutoff: float  # only paths that cost less are of interest
    greed: float = 0.0  # and of those, only the ones with this share of the best join's gain on it


class Labels(NamedTuple):
    """The labels of a sweep. The slot after the last one holds the candidate for the next."""

    cost: Floats
    resources: Floats  # label × resource
    state: Bits  # label × word: the remembered items, without those of the label's vertex
    pending: Bits  # label × word: the open pairs, without those of the label's vertex
    odd: Bits  # label × word: the cuts with an odd number of visits before the label's vertex
    span: Floats  # the least time from the departure to here, waiting included
    unhurried: Floats  # the latest time here at which the span is no longer than that
    vertex: Ints
    parent: Ints
    depth: Ints
    alive: Bools
    finished: Floats  # the cost with a last arc to the destination, or +inf
    next_in_queue: Ints
    slot_label: Ints  # A bucket is a stretch of slots, so that scanning it reads memory in order.
    slot_cost: Floats
    slot_digest: Bits
    slot_odd: Bits  # the first word of `odd`
    bucket: Ints  # vertex × bin × 3: its first slot, the end of its labels, the end of its room
    cheapest: Floats  # vertex × bin: the least cost in this bin or a lower one; -inf if unknown
    queue: Ints  # bin × 2: the first and the last label that is yet to be extended
    cursor: Ints  # the number of labels, the bin being extended, the number of slots, the work done
    cutoff: Floats  # one number: that of the rules, as far as their greed has lowered it
    heads: Bits  # where the label in hand is to be extended to
    paired: Bits  # that of the sweep's rules
    bins_from: float  # the value of the first resource at which the first bin starts
    bins_per_unit: float
