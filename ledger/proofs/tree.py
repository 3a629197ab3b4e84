"""The Merkle tree of RFC 9162, section 2.1, with SHA-256."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from hashlib import sha256

EMPTY_ROOT = sha256().digest()


def leaf_hash(data: bytes) -> bytes:
    return sha256(b"\x00" + data).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def levels_over(leaves: Sequence[bytes]) -> list[Sequence[bytes]]:
    """The hashes of all complete subtrees, level by level from the leaves up."""
    levels = [leaves]
    while len(below := levels[-1]) > 1:
        levels.append(list(map(node_hash, below[::2], below[1::2])))
    return levels


def _split(width: int) -> int:
    """The largest power of two below `width`."""
    return 1 << ((width - 1).bit_length() - 1)


def _path_siblings(index: int, size: int) -> list[tuple[int, int]]:
    """The ranges of leaves beside the path to a leaf, from the leaf up."""
    siblings, start, end = [], 0, size
    while end - start > 1:
        middle = start + _split(end - start)
        siblings.append((middle, end) if index < middle else (start, middle))
        start, end = (start, middle) if index < middle else (middle, end)
    return siblings[::-1]


def _consistency_ranges(old_size: int, size: int) -> list[tuple[int, int]]:
    """The largest subtree that ends the old tree, then the ranges beside it, from there up."""
    siblings = _path_siblings(old_size - 1, size)
    start = old_size - 1
    while siblings and siblings[0][1] == start:
        start = siblings.pop(0)[0]
    return [(start, old_size), *siblings]


class Tree(ABC):
    """A root or a proof asks for a logarithmic number of complete subtrees."""

    size: int

    @abstractmethod
    def subtree(self, level: int, index: int) -> bytes:
        """The hash of the `index`th run of 2 ** `level` leaves."""

    def root(self) -> bytes:
        return self._hash(0, self.size) if self.size else EMPTY_ROOT

    def inclusion(self, index: int) -> list[bytes]:
        if not 0 <= index < self.size:
            raise ValueError(f"a tree of {self.size} has no leaf {index}")
        return [self._hash(*span) for span in _path_siblings(index, self.size)]

    def consistency(self, old_size: int) -> list[bytes]:
        if not 0 <= old_size <= self.size:
            raise ValueError(f"a tree of {self.size} does not extend one of {old_size}")
        if old_size in (0, self.size):
            return []
        # A subtree that is the whole old tree is left out: the reader has its root.
        return [
            self._hash(*span) for span in _consistency_ranges(old_size, self.size) if span != (0, old_size)
        ]

    def _hash(self, start: int, end: int) -> bytes:
        width = end - start
        if width.bit_count() == 1:
            return self.subtree(width.bit_length() - 1, start // width)
        middle = start + _split(width)
        return node_hash(self._hash(start, middle), self._hash(middle, end))


class MemoryTree(Tree):
    def __init__(self, leaves: Sequence[bytes]) -> None:
        self.size = len(leaves)
        self._levels = levels_over(leaves)

    def subtree(self, level: int, index: int) -> bytes:
        return self._levels[level][index]


def includes(root: bytes, size: int, index: int, leaf: bytes, proof: Sequence[bytes]) -> bool:
    """Whether the proof puts this leaf hash at `index` in the tree of that root and size."""
    if not 0 <= index < size or len(siblings := _path_siblings(index, size)) != len(proof):
        return False
    for (start, _), sibling in zip(siblings, proof, strict=True):
        leaf = node_hash(sibling, leaf) if start < index else node_hash(leaf, sibling)
    return leaf == root


def extends(root: bytes, size: int, old_root: bytes, old_size: int, proof: Sequence[bytes]) -> bool:
    """Whether the proof shows that the old tree's leaves are the first leaves of this one."""
    if not 0 < old_size < size:
        return not proof and (old_size, old_root) in ((0, EMPTY_ROOT), (size, root))
    ranges = _consistency_ranges(old_size, size)
    hashes = [old_root, *proof] if ranges[0] == (0, old_size) else proof
    if len(hashes) != len(ranges):
        return False
    old = new = hashes[0]
    for (start, _), sibling in zip(ranges[1:], hashes[1:], strict=True):
        if start < old_size:
            old, new = node_hash(sibling, old), node_hash(sibling, new)
        else:
            new = node_hash(new, sibling)
    return (old, new) == (old_root, root)
