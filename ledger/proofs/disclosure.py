"""What a bundle must disclose: a log that notes what the reports read, and the proofs of just that."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator

from ledger.entry import Entry
from ledger.excerpts import naming_streams, private_streams
from ledger.log import Log
from ledger.proofs.bundle import ProvedClaim, ProvedEntry
from ledger.proofs.claims import BONDS, Claims, owner_subject
from ledger.proofs.tree import Tree, leaf_hash
from ledger.streams import unit_key_of


class Withheld(Exception):
    """A report asked for something that would disclose an unrelated unit."""


class Disclosure(Log):
    def __init__(self, log: Log, related: Collection[str]) -> None:
        self._log, self._related = log, related
        self.position = log.position
        self._subjects: set[str] = set()
        self._entries: dict[int, Entry] = {}

    def withholds(self, stream: str) -> bool:
        return stream in private_streams()

    def read(self, streams: Collection[str]) -> dict[str, list[Entry]]:
        for name in streams:
            if self.withholds(name) or not ((key := unit_key_of(name)) is None or key in self._related):
                raise Withheld(name)
        found = self._log.read(streams)
        # An empty stream is proved by its absence from its owner's list.
        self._subjects |= {f"stream {name}" if name in found else owner_subject(name) for name in streams}
        self._entries |= {entry.position: entry for entries in found.values() for entry in entries}
        return found

    def excerpt(self, stream: str, key: str) -> list[Entry]:
        if key not in self._related:
            raise Withheld(stream)
        found = self._log.excerpt(stream, key)
        self._subjects.add(f"unit {key}")
        self._entries |= {entry.position: entry for entry in found}
        return found

    def linked(self, kind: str, names: Collection[str] | None = None) -> dict[str, set[str]]:
        if names is None or kind not in BONDS:
            raise Withheld(kind)
        found = self._log.linked(kind, names)
        if found.keys() != set(names) or not all(key in self._related for ks in found.values() for key in ks):
            raise Withheld(kind)
        self._subjects |= {f"{kind} {name}" for name in names}
        return found

    def take_whole(self, key: str, claims: Claims) -> None:
        """All of a unit's entries, whether or not a figure reads them."""
        self._subjects.add(f"unit {key}")
        self.read(claims.streams_of(key))
        for stream in naming_streams():
            self.excerpt(stream, key)

    def counts(self) -> dict[str, int]:
        return dict(Counter(sorted(entry.stream for entry in self._entries.values())))

    def proved_claims(self, claims: Claims) -> Iterator[ProvedClaim]:
        for text in map(claims.text, sorted(self._subjects)):
            index = bisect_left(claims.leaves, leaf_hash(text))
            yield ProvedClaim(text=text.decode(), index=index, proof=in_hex(claims.tree.inclusion(index)))

    def proved_entries(self, ledger_id: str, tree: Tree) -> Iterator[ProvedEntry]:
        for position, entry in sorted(self._entries.items()):
            yield ProvedEntry(
                header=entry.header(ledger_id).decode(),
                salt=entry.salt.hex(),
                state=entry.state.decode(),
                proof=in_hex(tree.inclusion(position - 1)),
            )


def in_hex(proof: list[bytes]) -> list[str]:
    return [each.hex() for each in proof]
