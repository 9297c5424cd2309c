"""The options of one solve, with a record of which were read."""

from collections.abc import Collection, Mapping
from typing import Any, TypeVar

from solvers.options.declaration import Option, OptionError, Value, spell

T = TypeVar("T", bound=Value)


class Options:
    """Parsed values by name. One that is given and never read earns the user a warning."""

    def __init__(self, given: Mapping[str, Value] | None = None) -> None:
        self._given: dict[str, Any] = dict(given or {})  # each is of its option's type
        self._proposed: dict[str, Any] = {}
        self.effective: dict[str, Value] = {}

    def given(self, option: Option[T]) -> T | None:
        """What the user set, if anything. Looking does not count as using it."""
        return self._given.get(option.name)

    def is_set(self, option: Option[Value]) -> bool:
        """Whether the user or an outer strategy has a value for it."""
        return option.name in self._given or option.name in self._proposed

    def get(self, option: Option[T], default: T) -> T:
        """The user's value, else one that an outer strategy proposes, else `default`."""
        name = option.name
        if name in self._given:
            default = self._given[name]
        elif name in self._proposed:
            default = self._proposed[name]
        self.effective[name] = default
        return default

    def if_given(self, option: Option[T], absent: T) -> T:
        """As `get`, where `absent` only stands for no value: it is not listed as one in effect."""
        return self.get(option, absent) if option.name in self._given else absent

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

    def given_values(self) -> Mapping[str, Value]:
        return self._given

    def unread(self) -> list[str]:
        return [name for name in self._given if name not in self.effective]
