"""The `eventsourcing` application through which events are saved and aggregates are folded."""

from collections.abc import Iterable
from typing import Any, TypeVar, cast

from eventsourcing.application import Application, Repository
from eventsourcing.persistence import ApplicationRecorder, InfrastructureFactory
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, EnvType

from ledger.aggregates.event import Aggregate
from ledger.store.repository.mapper import MAPPER, EventMapper
from ledger.store.repository.snapshots import AggregateSnapshot, AggregateSnapshots

A = TypeVar("A", bound=Aggregate)


class EventRepository(Application[str]):
    """Bound to one recorder, so two ledgers in a process share nothing."""

    log_section_size = 1000

    def __init__(self, recorder: ApplicationRecorder) -> None:
        self._given_recorder = recorder
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The library would let variables of the process choose database, cipher and caches.
        return Environment(name)

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        # It only assembles the event store: mapper and recorder come from the hooks below.
        return POPOFactory(env)

    def construct_mapper(self) -> EventMapper:
        return MAPPER

    def construct_recorder(self) -> ApplicationRecorder:
        return self._given_recorder

    def load(self, aggregate: type[A], stream: str, snapshots: AggregateSnapshots | None) -> A:
        def fold(_: object, history: Iterable[Any]) -> Any:
            state: Aggregate = aggregate(stream=stream)
            for item in history:
                state = (
                    item.state if isinstance(item, AggregateSnapshot) else state.apply(item.event)
                )
            return state

        repository = Repository(self.events, snapshot_store=snapshots)
        return cast(A, repository.get(stream, projector_func=fold))
