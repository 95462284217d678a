"""Write files so that an interrupted run leaves the earlier ones whole."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stormpeak.messages import InputError
from stormpeak.spelling import option

PathLike = str | os.PathLike[str]


@contextmanager
def staged(folder: PathLike) -> Iterator[Path]:
    """A scratch folder whose files replace those in `folder` once all of them are complete."""
    target = Path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".stormpeak-", dir=target))
    except OSError as error:
        raise _unwritable(target, error) from error
    try:
        yield scratch
        written = sorted(scratch.iterdir())
        for path in written:
            if (target / path.name).is_dir():
                raise InputError(f"Cannot write {target / path.name}: it is a folder.")
        for path in written:
            path.replace(target / path.name)
    except OSError as error:
        raise _unwritable(target, error) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def require_writable(folder: PathLike) -> None:
    """Find out before the work, not after it, if a folder cannot be written."""
    with staged(folder):
        pass


def _unwritable(folder: Path, error: OSError) -> InputError:
    reason = "it is a file" if folder.is_file() else error.strerror or str(error)
    return InputError(
        f"Cannot write to the folder {folder}: {reason}. Choose another with {option('-o')}."
    )
