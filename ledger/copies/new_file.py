"""A file that appears whole and durable, or not at all, and never in another's place."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from ledger.errors import InputError, StorageError


@contextmanager
def new_file(path: Path, *, private: bool) -> Iterator[Path]:
    """Gives the path of a draft to write, which takes the name if the block ends well."""
    try:
        if os.path.lexists(path):
            raise FileExistsError
        if not path.parent.is_dir():
            raise InputError(f"{path} cannot be written: there is no folder {path.parent}.")
        for left in (Path(f"{path}-wal"), Path(f"{path}-journal")):
            # SQLite would play it into the new file.
            if left.exists() and left.stat().st_size:
                raise InputError(
                    f"{left} may hold an earlier ledger's last writes; move it with that ledger."
                )
        with TemporaryDirectory(prefix=".capledger-", suffix=".part", dir=path.parent) as folder:
            draft = Path(folder, path.name)
            yield draft
            if private:
                with suppress(PermissionError):  # some file systems have no modes
                    draft.chmod(0o600)
            _sync(draft, os.O_RDWR)
            _name(draft, path)
        with suppress(OSError):  # not every system can sync a folder
            _sync(path.parent, os.O_RDONLY)
    except FileExistsError:
        raise InputError(f"{path} exists, and is left alone; choose another name.") from None
    except OSError as error:
        raise StorageError(f"{path} cannot be written: {error.strerror}.") from error


def _name(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:
        # Without hard links, claim the name first. That fails too if it is taken.
        path.touch(exist_ok=False)
        draft.replace(path)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
