"""The `eventsourcing` application through which every write goes."""

from collections.abc import Collection, Iterable
from typing import Any

from eventsourcing.application import AggregateNotFoundError, Application
from eventsourcing.persistence import JSONTranscoder
from eventsourcing.utils import Environment, EnvType

from ledger.aggregate import Stream
from ledger.entry import Entry
from ledger.log import Batch
from ledger.store import queries
from ledger.store.recorder import EntryMapper, Recorder


class LedgerApplication(Application[str]):
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The library would read os.environ, where a stray variable could switch on a cache or a cipher.
        return Environment(name, {})

    def construct_mapper(self) -> EntryMapper:
        return EntryMapper(JSONTranscoder())

    def construct_recorder(self) -> Recorder:
        return self._recorder


def _replay(_: None, entries: Iterable[Any]) -> Any:
    listed = list(entries)
    return Stream(listed[0].stream, listed) if listed else None


class StoredBatch(Batch):
    """One transaction on a stored ledger."""

    def __init__(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self.application = LedgerApplication(recorder)
        self.now, self.position = recorder.now, recorder.position
        self.head_before = recorder.head

    def read(self, streams: Collection[str]) -> dict[str, list[Entry]]:
        return queries.read(self.recorder.connection, streams, self.position)

    def linked(self, kind: str, names: Collection[str] | None = None) -> dict[str, set[str]]:
        return queries.linked(self.recorder.connection, kind, names, self.position)

    def load(self, streams: Collection[str]) -> dict[str, Stream]:
        self.recorder.prefetch(streams)
        return {name: self._get(name) for name in set(streams)}

    def _get(self, name: str) -> Stream:
        try:
            stream: Stream = self.application.repository.get(name, projector_func=_replay)
        except AggregateNotFoundError:
            return Stream(name)
        return stream

    def save(self, streams: Iterable[Stream]) -> None:
        # `Application.save` would test each entry against a protocol, a tenth of a large import's time.
        self.application.events.put([entry for stream in streams for entry in stream.collect_events()])
        self.position = self.recorder.position
