"""Where the environment keeps its own files, and how any file is written."""

import os
import stat
from contextlib import suppress
from pathlib import Path

import platformdirs

_APPLICATION = "ufo-ide"


def settings_folder() -> Path:
    return platformdirs.user_config_path(_APPLICATION)


def state_folder() -> Path:
    return platformdirs.user_state_path(_APPLICATION)


def write_atomically(path: Path, data: bytes) -> None:
    """Leave the old content or the new, never a part. Permissions and symbolic links stay."""
    target = Path(os.path.realpath(path))
    try:
        old = target.stat()
    except FileNotFoundError:
        old = None
    if old and not stat.S_ISREG(old.st_mode):
        raise OSError("it is not an ordinary file")
    draft = target.with_name(f".ufo-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            if old:
                with suppress(OSError):  # only root may give a file away
                    os.fchown(stream.fileno(), old.st_uid, old.st_gid)
                with suppress(OSError):  # some file systems have no permissions
                    os.fchmod(stream.fileno(), stat.S_IMODE(old.st_mode))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise


def cause(problem: Exception) -> str:
    """Why a file could not be used, without Python's decoration."""
    return getattr(problem, "strerror", None) or str(problem)


def display_path(path: Path) -> str:
    """The shortest familiar spelling."""
    with suppress(ValueError, OSError):
        return str(path.relative_to(Path.cwd()))
    with suppress(ValueError, RuntimeError):
        return str("~" / path.relative_to(Path.home()))
    return str(path)
