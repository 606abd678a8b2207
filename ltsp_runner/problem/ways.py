"""The quickest ways between places, over any number of roads."""

from collections.abc import Collection, Iterable, Mapping

NO_WAY = 1 << 20  # minutes


class QuickestWays:
    """All of them at once (Floyd 1962). A way passes through a place only if that saves time."""

    def __init__(
        self,
        places: Iterable[str],
        roads: Mapping[tuple[str, str], int],
        avoided: Collection[str] = (),
    ) -> None:
        """`roads` has each one's minutes. A way may start or end at an avoided place."""
        import numpy as np

        self._names = list(dict.fromkeys(places))
        self._numbers = numbers = {name: number for number, name in enumerate(self._names)}
        self.table = table = np.full((len(numbers),) * 2, NO_WAY, np.int32)  # of minutes
        for (origin, end), minutes in roads.items():
            if origin in numbers and end in numbers:
                table[numbers[origin], numbers[end]] = min(minutes, NO_WAY)
        np.fill_diagonal(table, 0)
        self._via = np.full(table.shape, -1, np.int16)
        for via in (number for name, number in numbers.items() if name not in avoided):
            through = table[:, via, None] + table[via]
            self._via[through < table] = via
            np.minimum(table, through, out=table)

    def minutes(self, origin: str, end: str) -> int | None:
        minutes = self.table.item(self._numbers[origin], self._numbers[end])
        return None if minutes >= NO_WAY else int(minutes)

    def places(self, origin: str, end: str) -> tuple[str, ...]:
        """The two ends, and in order the places between them."""
        via = self._via[self._numbers[origin], self._numbers[end]]
        if via < 0:
            return origin, end
        return self.places(origin, self._names[via])[:-1] + self.places(self._names[via], end)
