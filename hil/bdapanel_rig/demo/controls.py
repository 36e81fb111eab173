"""What a visitor can do. Each control works the rig's wires, or asks the panel as any client would."""

import asyncio

from msgspec import Struct

from bdapanel.core.errors import BadInput, Refused
from bdapanel.hub.client import ask
from bdapanel.hub.commands import Commands
from bdapanel.site.trade_words import suggestion
from bdapanel_rig.benches.bench import ContactState
from bdapanel_rig.benches.virtual import VirtualBench
from bdapanel_rig.demo.scene import Scene

ROUTINE_PAGES = 12
CODE_BLUE_AFTER_S = 2.5  # long enough to see the queue begin to move

_NURSE, _CODE_TEAM = "201", "code-team"
_ERRANDS = ("asks for water", "is ready for transport", "has visitors waiting")


class _Nothing(Struct, forbid_unknown_fields=True):
    pass


class _Set(_Nothing):
    point: str
    state: ContactState


class _Press(_Nothing):
    button: str


class _Hang(_Nothing):
    hung: bool


class Controls:
    def __init__(self, bench: VirtualBench, scene: Scene) -> None:
        self._bench, self._scene = bench, scene
        self._rushing = asyncio.Lock()
        self.commands = Commands()
        self.commands.add("set", _Set, self._set)
        self.commands.add("press", _Press, self._press)
        self.commands.add("hang", _Hang, self._hang)
        self.commands.add("rush", _Nothing, self._rush)
        self.commands.add("reset", _Nothing, self._reset)

    async def _set(self, asked: _Set, by: str) -> None:
        contacts = self._scene.contacts
        if asked.point not in contacts:
            raise BadInput(f'No point is called "{asked.point}". {suggestion(asked.point, contacts)}')
        self._bench.set(asked.point, asked.state)
        contacts[asked.point] = asked.state

    async def _press(self, asked: _Press, by: str) -> None:
        await asyncio.to_thread(self._bench.press, asked.button)

    async def _hang(self, asked: _Hang, by: str) -> None:
        self._bench.hang(asked.hung)
        self._scene.hung = asked.hung

    async def _reset(self, _: _Nothing, by: str) -> None:
        await self._hang(_Hang(hung=False), by)
        for point in self._scene.contacts:
            await self._set(_Set(point, "normal"), by)
        await asyncio.sleep(5 * self._bench.site.timing.debounce)  # so that the press also puts out the winks
        await self._press(_Press("acknowledge"), by)

    async def _rush(self, _: _Nothing, by: str) -> None:
        """A queue of routine pages, then a code blue."""
        if self._rushing.locked():
            raise Refused("A code blue is on its way already. Watch the pagers.")
        async with self._rushing:
            for n in range(1, ROUTINE_PAGES + 1):
                await self._page(_NURSE, f"#{n} The patient in room {400 + n} {_ERRANDS[n % 3]}", "routine", by)
            await asyncio.sleep(CODE_BLUE_AFTER_S)
            await self._page(_CODE_TEAM, "CODE BLUE room 512 bed 2", "code-blue", by)

    async def _page(self, to: str, text: str, priority: str, by: str) -> None:
        await asyncio.to_thread(ask, self._bench.panel.state_dir, "page", by=by, to=[to], text=text, priority=priority)
