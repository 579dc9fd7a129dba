"""Writing files so that an interruption never leaves half of one."""

import errno
import os
import secrets
import shutil
from pathlib import Path
from typing import TypeAlias

PathLike: TypeAlias = str | os.PathLike[str]


def check_writable(path: PathLike) -> Path:
    """Return where `path` leads, or raise an OSError that says why it cannot be written.

    Call it before long work. It creates and changes nothing.
    """
    target = Path(path).expanduser()
    if _is_stream(target):
        return target
    # A link is followed, so that its file is replaced and the link stays.
    target = Path(os.path.realpath(target))
    cannot = f"Cannot write {os.fspath(path)!r}"
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise IsADirectoryError(f"{cannot}: it names a folder. Give the name of a file.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"{cannot}: there is no folder {target.parent}.")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(f"{cannot}: the file is read-only.")
    if not os.access(target.parent, os.W_OK | os.X_OK):
        raise PermissionError(f"{cannot}: the folder {target.parent} is read-only.")
    return target


def atomic_write(path: PathLike, data: bytes) -> None:
    """Write `data` to `path`, which at every moment holds its old content or all of the new."""
    target = check_writable(path)
    if _is_stream(target):
        target.write_bytes(data)
        return
    temporary = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.tmp")
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        # The temporary file's name would mean nothing to the user.
        raise OSError(error.errno or errno.EIO, error.strerror, os.fspath(path)) from None
    finally:
        temporary.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Say whether the path is a device or a pipe, which must be written to and never replaced."""
    return path.is_char_device() or path.is_fifo()
