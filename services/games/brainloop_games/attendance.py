"""Whether the game may go on: is there a renderer, are the services there, does anything hold it?"""

import time

from brainloop.messages import Display, Heartbeat, Hold, Message, Run

RENDERER_SILENCE_SECONDS = 3.0
SERVICE_SILENCE_SECONDS = 2.5
NO_RENDERER = "Waiting for the game's page: open it, accept the warning and keep it in view."


class Attendance:
    def __init__(self, run: Run, only_renderer: str | None) -> None:
        self.display: Display | None = None
        self.holds: dict[str, Hold] = {}
        self.outages = 0
        """How often a service has gone missing or been replaced."""
        self._run = run.id
        self._only_renderer = only_renderer
        self._display_heard = 0.0
        # Virtual time waits for every service anyway.
        watched = [] if run.virtual else [name for name in (*run.services, "gateway") if name != "games"]
        self._heard = dict.fromkeys(watched, time.monotonic())
        self._senders: dict[str, str] = {}
        self._away: list[str] = []

    @property
    def renderer(self) -> str:
        return self.display.renderer if self.display else ""

    def hear(self, message: Message | None) -> None:
        now = time.monotonic()
        match message:
            case Display() if self._only_renderer in (None, message.renderer):
                if message.renderer == self.renderer or not self._has_renderer():
                    self.display, self._display_heard = message, now
            case Hold(reason=None):
                self.holds.pop(message.key, None)
            case Hold():
                self.holds[message.key] = message
            case Heartbeat() if message.service in self._heard:
                self._heard[message.service] = now if message.run == self._run else -SERVICE_SILENCE_SECONDS
                if (previous := self._senders.setdefault(message.service, message.sender)) != message.sender:
                    self._senders[message.service] = message.sender
                    self.outages += 1
                    self.holds = {key: hold for key, hold in self.holds.items() if hold.sender != previous}
        away = [name for name, heard in self._heard.items() if now - heard > SERVICE_SILENCE_SECONDS]
        self.outages += bool(set(away) - set(self._away))
        self._away = away

    def pause_reason(self, ignored_holds: set[str]) -> str | None:
        if self._away:
            return f"Waiting for the {self._away[0]} service to come back. The score is kept."
        ignored = set() if ignored_holds <= self.holds.keys() else ignored_holds
        reasons = (hold.reason for key, hold in self.holds.items() if key not in ignored)
        return next(reasons, None if self._has_renderer() else NO_RENDERER)

    def _has_renderer(self) -> bool:
        # The headless renderer cannot leave, and a busy machine must not change the course of a virtual game.
        silent = self._only_renderer is None and time.monotonic() - self._display_heard > RENDERER_SILENCE_SECONDS
        return self.display is not None and self.display.ready and not silent
