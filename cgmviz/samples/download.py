"""Downloads a file once, and keeps it in the user's cache folder."""

import math
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from cgmviz import progress
from cgmviz.errors import InputError

_TIMEOUT_SECONDS = 20
# "Too many requests" and "unavailable" may come with a time to try again.
_TOO_MANY, _UNAVAILABLE = 429, 503
_ATTEMPTS = 3
# The publisher counts requests by the minute. Nobody should watch a bar for longer.
_LONGEST_WAIT_SECONDS = 60
_USUAL_WAIT_SECONDS = 5
# A wait can be cancelled this often.
_TICK_SECONDS = 0.2
# When each address may be asked again, on the monotonic clock. This outlasts "Try again".
_NOT_BEFORE: dict[str, float] = {}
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
        _fetch_politely(url, path)
        try:
            return read(path)
        except InputError:
            path.unlink()
            raise


def _fetch_politely(url: str, path: Path) -> None:
    for _ in range(_ATTEMPTS):
        if _seconds_to_wait(url) > _LONGEST_WAIT_SECONDS:
            break
        while (left := _seconds_to_wait(url)) > 0:
            progress.report(0.0)
            time.sleep(min(left, _TICK_SECONDS))
        if (pause := _fetch(url, path)) is None:
            return
        _NOT_BEFORE[url] = time.monotonic() + pause
    minutes = max(1, math.ceil(_seconds_to_wait(url) / 60))
    raise InputError(
        f"{urlsplit(url).hostname} is busy, and asks for no request in the next "
        f"{f'{minutes:,} minutes' if minutes > 1 else 'minute'}"
    )


def _seconds_to_wait(url: str) -> float:
    return _NOT_BEFORE.get(url, -math.inf) - time.monotonic()


def _fetch(url: str, path: Path) -> float | None:
    """Download the file, or else return the seconds after which the server will serve it."""
    import pooch
    import requests
    from urllib3 import Retry
    from urllib3.exceptions import InvalidHeader

    host = urlsplit(url).hostname
    downloader = pooch.HTTPDownloader(
        _PoochProgress(),
        chunk_size=2**16,
        timeout=_TIMEOUT_SECONDS,
        headers={"User-Agent": "cgmviz (sample data, fetched once)"},
    )
    pooch.get_logger().setLevel("WARNING")
    progress.report(0.0)
    try:
        path.unlink(missing_ok=True)
        # Pooch moves the file into place only when it is whole.
        pooch.retrieve(url, None, path.name, path.parent, downloader=downloader)
    except requests.HTTPError as error:
        status = getattr(error.response, "status_code", "unknown")
        asked = getattr(error.response, "headers", {}).get("Retry-After", "")
        if status == _TOO_MANY or (status == _UNAVAILABLE and asked):
            with suppress(InvalidHeader):
                return Retry().parse_retry_after(asked)
            return _USUAL_WAIT_SECONDS
        raise InputError(f"{host} answered with error {status}") from error
    except (requests.ConnectionError, requests.Timeout) as error:
        raise InputError(f"there is no network connection to {host}") from error
    except requests.RequestException as error:
        raise InputError(f"the download from {url} broke off") from error
    except OSError as error:
        raise InputError(
            f"the folder {path.parent} cannot be written to (CGMVIZ_CACHE can name another)"
        ) from error
    return None


class _PoochProgress:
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
