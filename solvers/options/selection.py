"""The options of one solve, with a record of which were read."""

from collections.abc import Collection, Mapping
from typing import TypeVar, cast

from solvers.options.declaration import Option, OptionError, Value, spell

T = TypeVar("T", bound=Value)


class Options:
    """Parsed values by name. One that is given and never read earns the user a warning."""

    def __init__(self, given: Mapping[str, Value] | None = None) -> None:
        self._given = dict(given or {})
        self._proposed: dict[str, Value] = {}
        self.effective: dict[str, Value] = {}

    def given(self, option: Option[T]) -> T | None:
        """What the user set, if anything. Looking does not count as using it."""
        return cast("T | None", self._given.get(option.name))

    def get(self, option: Option[T], default: T) -> T:
        """The user's value, else one that an outer strategy proposes, else `default`."""
        name = option.name
        value = self._given.get(name, self._proposed.get(name, default))
        self.effective[name] = value
        return cast(T, value)

    def __getitem__(self, option: Option[T]) -> T:
        """As `get`, for an option whose default stands in the table."""
        if option.default is None:
            raise TypeError(f"${option.name} has no fixed default")
        return self.get(option, option.default)

    def choose(self, option: Option[T], allowed: Collection[T], default: T, method: str) -> T:
        """As `get`, refusing a value that `method` does not have."""
        value = self.get(option, default)
        if value not in allowed:
            listed = ", ".join(spell(each) for each in allowed)
            message = f"${option.name}={spell(value)} does not exist for {method}: use {listed}"
            raise OptionError(option.name, message)
        return value

    def proposing(self, defaults: Mapping[Option[Value], Value]) -> "Options":
        """These options with other defaults. What the user set still wins."""
        derived = Options(self._given)
        derived._proposed = self._proposed | {key.name: value for key, value in defaults.items()}
        derived.effective = self.effective
        return derived

    def without(self, *options: Option[Value]) -> "Options":
        """These options less some that the caller has dealt with."""
        derived = self.proposing({})
        for option in options:
            derived._given.pop(option.name, None)
        return derived

    def given_names(self) -> frozenset[str]:
        return frozenset(self._given)

    def unread(self) -> list[str]:
        return [name for name in self._given if name not in self.effective]
