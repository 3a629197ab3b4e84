"""The tree over a stored log. Only subtrees of a tile or more are stored, so few appends write one."""

from collections.abc import Callable, Iterator, Sequence

from sqlalchemy import Connection, bindparam, select

from ledger.entry import Entry
from ledger.errors import StorageError
from ledger.proofs.tree import MemoryTree, Tree, node_hash
from ledger.store.tables import events, subtrees

TILE_LEVEL = 8
TILE = 1 << TILE_LEVEL

# A row of `subtrees`: position, level, hash.
Subtree = tuple[int, int, bytes]

_HASHES = (
    select(events.c.hash)
    .where(events.c.position > bindparam("after"), events.c.position <= bindparam("through"))
    .order_by(events.c.position)
)
_SUBTREE = select(subtrees.c.hash).where(
    subtrees.c.position == bindparam("position"), subtrees.c.level == bindparam("level")
)


class StoredTree(Tree):
    """The tree of the first `size` entries."""

    def __init__(self, connection: Connection, size: int) -> None:
        self.size = size
        self._connection = connection
        self._tiles: dict[int, MemoryTree] = {}
        self._stored: dict[tuple[int, int], bytes] = {}

    def subtree(self, level: int, index: int) -> bytes:
        if level >= TILE_LEVEL:
            return self.stored((index + 1) << level, level)
        tile, within = divmod(index, TILE >> level)
        if tile not in self._tiles:
            self._tiles[tile] = MemoryTree(self.leaves(tile * TILE, min(self.size, (tile + 1) * TILE)))
        return self._tiles[tile].subtree(level, within)

    def leaves(self, after: int, through: int) -> Sequence[bytes]:
        found = self._connection.scalars(_HASHES, {"after": after, "through": through}).all()
        if len(found) != through - after:
            raise StorageError(f"An entry from {after + 1} to {through} is missing; run `capledger verify`.")
        return found

    def stored(self, position: int, level: int) -> bytes:
        if (position, level) not in self._stored:
            found = self._connection.scalar(_SUBTREE, {"position": position, "level": level})
            if found is None:
                raise StorageError(f"The subtree that ends at {position} is missing; run `capledger verify`.")
            self._stored[position, level] = found
        return self._stored[position, level]


def completed(
    position: int, tile: Sequence[bytes], earlier: Callable[[int, int], bytes]
) -> Iterator[Subtree]:
    """The subtrees that end with this tile. `earlier` gives one by its position and level."""
    level, found = TILE_LEVEL, MemoryTree(tile).root()
    yield position, level, found
    while not position >> level & 1:
        found = node_hash(earlier(position - (1 << level), level), found)
        level += 1
        yield position, level, found


def new_subtrees(connection: Connection, entries: Sequence[Entry]) -> list[Subtree]:
    """The rows that these consecutive entries complete."""
    if not entries or (before := entries[0].position - 1) // TILE == entries[-1].position // TILE:
        return []
    tree, start = StoredTree(connection, before), before - before % TILE
    hashes = [*tree.leaves(start, before), *(entry.hash for entry in entries)]
    made: dict[tuple[int, int], bytes] = {}

    def earlier(position: int, level: int) -> bytes:
        return made[position, level] if position > before else tree.stored(position, level)

    for end in range(TILE, len(hashes) + 1, TILE):
        for position, level, found in completed(start + end, hashes[end - TILE : end], earlier):
            made[position, level] = found
    return [(*at, found) for at, found in made.items()]
