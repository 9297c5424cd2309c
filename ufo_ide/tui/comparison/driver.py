"""Has another process carry out a comparison."""

from __future__ import annotations

import asyncio
import pickle
import sys
from collections.abc import AsyncGenerator
from contextlib import suppress

from ufo_ide.engine import channel
from ufo_ide.engine.comparison.request import Request
from ufo_ide.reports.comparison import Comparison, Row

_CLOSING_SECONDS = 10


async def news_of(request: Request) -> AsyncGenerator[Comparison | Row | str]:
    """The comparison, then its rows; a text says why it cannot be done. Closing ends all jobs."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", "ufo_ide.engine.comparison.laboratory"),
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        stderr=asyncio.subprocess.DEVNULL,
        start_new_session=True,
    )
    assert process.stdin and process.stdout
    try:
        process.stdin.write(channel.framed(request))
        with suppress(asyncio.IncompleteReadError):
            while True:
                header = await process.stdout.readexactly(channel.HEADER.size)
                yield pickle.loads(await process.stdout.readexactly(*channel.HEADER.unpack(header)))
        if code := await process.wait():
            yield f"the comparison's process ended with status {code}"
    finally:
        process.stdin.close()
        with suppress(ProcessLookupError):
            process.terminate()
            try:
                await asyncio.wait_for(process.communicate(), _CLOSING_SECONDS)
            except TimeoutError:
                process.kill()
