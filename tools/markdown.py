"""What the generated pages share."""

from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[str | None]]) -> str:
    lines = [header, *([(cell or "").replace("|", r"\|") for cell in row] for row in rows)]
    first, *rest = ("| " + " | ".join(cells) + " |\n" for cells in lines)
    return first + "|---" * len(header) + "|\n" + "".join(rest)
