"""Looking after the journal, well after start-up so that its size never delays that."""

import asyncio
from contextlib import suppress
from functools import partial

from bdapanel.hub.hub import Hub
from bdapanel.journal import events, pruning
from bdapanel.journal.database import StorageError, check

_FIRST_S = 60
_EVERY_S = 86400
_LONGEST_S = 1800


async def run(hub: Hub) -> None:
    await asyncio.sleep(_FIRST_S)
    while True:
        await check_and_prune(hub)
        await asyncio.sleep(_EVERY_S)


async def check_and_prune(hub: Hub) -> None:
    """Look for damage, then prune. A failure becomes the `storage` trouble by itself."""
    with suppress(StorageError):
        await hub.journal.read(check, _LONGEST_S)
        await hub.journal.read(events.look_for_damage, _LONGEST_S)
        now = hub.clock.utc()
        if hub.clock.trusted():
            expired = partial(pruning.last_expired, now=now, delivering=hub.site.mqtt is not None)
            seq = await hub.journal.read(expired, _LONGEST_S)
            while seq and await hub.journal.write(partial(pruning.delete_some, up_to_seq=seq)):
                pass
