"""Lists of the functions that yield one kind of result. A rule joins one with its `add` decorator."""

from collections.abc import Callable, Iterable
from typing import Generic, ParamSpec, TypeVar

from projections.engine.discovery import load_all

P = ParamSpec("P")
T = TypeVar("T")


class Sources(Generic[P, T]):
    def __init__(self, package: str = "projections.rules") -> None:
        self._package = package
        self._functions: list[Callable[P, Iterable[T]]] = []

    def add(self, function: Callable[P, Iterable[T]]) -> Callable[P, Iterable[T]]:
        self._functions.append(function)
        # The order of imports must not decide the order of results.
        self._functions.sort(key=lambda each: (each.__module__, each.__code__.co_firstlineno))
        return function

    def gather(self, *args: P.args, **kwargs: P.kwargs) -> list[T]:
        load_all(self._package)
        return [result for function in self._functions for result in function(*args, **kwargs)]
