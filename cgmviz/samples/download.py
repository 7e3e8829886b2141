"""Downloads a file once, and keeps it in the user's cache folder."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from cgmviz import progress
from cgmviz.errors import InputError

_TIMEOUT_SECONDS = 20
# A class that opens one link together should cause one download.
_ONE_AT_A_TIME = threading.Lock()

_Content = TypeVar("_Content")


def cached_download(url: str, name: str, read: Callable[[Path], _Content]) -> _Content:
    """What `read` makes of the cached file `name`, fetched from `url` if missing or damaged.

    `read` raises `InputError` for a file with the wrong content, which is then not kept.
    Messages are clauses, for the caller to complete with a remedy.
    """
    import pooch

    path = Path(os.environ.get("CGMVIZ_CACHE") or pooch.os_cache("cgmviz")).expanduser() / name
    with _ONE_AT_A_TIME:
        with suppress(InputError):
            return read(path)
        _fetch(url, path)
        try:
            return read(path)
        except InputError:
            path.unlink()
            raise


def _fetch(url: str, path: Path) -> None:
    import pooch
    import requests

    host = urlsplit(url).hostname
    downloader = pooch.HTTPDownloader(_Bar(), chunk_size=2**16, timeout=_TIMEOUT_SECONDS)
    pooch.get_logger().setLevel("WARNING")
    progress.report(0.0)
    try:
        path.unlink(missing_ok=True)
        # Pooch moves the file into place only when it is whole.
        pooch.retrieve(url, None, path.name, path.parent, downloader=downloader)
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", "unknown")
        raise InputError(f"{host} answered with error {status}") from error
    except (requests.ConnectionError, requests.Timeout) as error:
        raise InputError(f"there is no network connection to {host}") from error
    except requests.RequestException as error:
        raise InputError(f"the download from {url} broke off") from error
    except OSError as error:
        raise InputError(
            f"the folder {path.parent} cannot be written to (CGMVIZ_CACHE can name another)"
        ) from error


class _Bar:
    """The progress bar that Pooch expects, passing on to `cgmviz.progress`."""

    total = 0
    _done = 0

    def update(self, count: int) -> None:
        self._done += count
        progress.report(self._done / self.total if self.total else 0.0)

    def reset(self) -> None:
        self._done = 0

    def close(self) -> None:
        progress.report(1.0)
