"""Any board that BrainFlow supports."""

import time
from contextlib import suppress
from importlib.resources import files
from typing import Any

import numpy as np
from pydantic import Field

from brainloop.errors import BrainloopError
from brainloop.ports import require_device
from brainloop.settings import unknown
from brainloop_acquisition.driver import AmplifierSettings, Block, Driver, Layout, Unplugged, rename

POLL_SECONDS = 0.01
PLAYBACK = -3
PASSED_ON = ("serial_port", "mac_address", "ip_address", "ip_port", "serial_number", "other_info")


class BrainFlow(Driver):
    """A board that BrainFlow supports, such as a Ganglion, a Muse or a Unicorn."""

    name = "brainflow"

    class Settings(AmplifierSettings):
        board: str | int
        """BrainFlow's name or number, such as synthetic, ganglion or muse_2."""
        serial_port: str = ""
        mac_address: str = ""
        ip_address: str = ""
        ip_port: int = Field(0, ge=0, le=65535)
        serial_number: str = ""
        other_info: str = ""
        master_board: str | int | None = None
        """For the boards playback_file and streaming: the board that the data comes from."""
        file: str = ""
        """For the board playback_file: a path inside the recordings folder."""
        channels: list[str] | None = None
        """Where the electrodes are. By default, BrainFlow's names."""

    _board: Any = None

    def open(self) -> Layout:
        library, settings = _library(), self.settings
        number = _board_id(settings.board)
        parameters = library.BrainFlowInputParams()
        for name in PASSED_ON:
            setattr(parameters, name, getattr(settings, name))
        if settings.serial_port:
            require_device(settings.serial_port)
        if settings.master_board is not None:
            parameters.master_board = _board_id(settings.master_board)
        self._left: int | None = None
        if number == PLAYBACK:
            parameters.file, self._left = self._playback_file()
        try:
            self._board = library.BoardShim(number, parameters)
            description = library.BoardShim.get_board_descr(self._board.get_board_id())
            layout = self._lay_out(description)
            self._board.prepare_session()
            self._board.start_stream()
        except library.BrainFlowError as error:
            raise BrainloopError(
                f"BrainFlow cannot open the board {settings.board} ({error}). Switch it on, and check the settings "
                "that it needs, such as serial_port, mac_address or master_board."
            ) from error
        return layout

    def read(self, timeout: float) -> Block | None:
        if self._left is not None and self._left <= 0:
            raise EOFError
        deadline = time.monotonic() + timeout
        try:
            while not self._board.get_board_data_count():
                if time.monotonic() > deadline:
                    return None
                time.sleep(POLL_SECONDS)
            data = self._board.get_board_data()
        except _library().BrainFlowError as error:
            raise Unplugged(f"BrainFlow reports {error}.") from error
        if self._left is not None:
            self._left -= data.shape[1]
        return Block(data[self._rows].T * self._scales)

    def close(self) -> None:
        board, self._board = self._board, None
        if board is not None:
            with suppress(_library().BrainFlowError):
                board.release_session()

    def _lay_out(self, description: dict[str, Any]) -> Layout:
        eeg = description.get("eeg_channels", [])
        own = description.get("eeg_names", "").split(",")
        names = own if len(own) == len(eeg) and all(own) else [f"Ch{number + 1}" for number in range(len(eeg))]
        auxiliary = {
            f"{kind.title()}{number}": row
            for kind in ("analog", "other")
            for number, row in enumerate(description.get(f"{kind}_channels", []), start=1)
        }
        self._rows = [*eeg, *auxiliary.values()]
        self._scales = np.r_[np.full(len(eeg), 1e-6), np.ones(len(auxiliary))]
        ch_names = [*rename(names, self.settings.channels), *auxiliary]
        return Layout(float(description["sampling_rate"]), ch_names, list(auxiliary))

    def _playback_file(self) -> tuple[str, int]:
        """Its path and its samples, since BrainFlow does not say when a file has ended."""
        folder = self.context.replay_folder.resolve()
        path = (folder / self.settings.file.replace("\0", "")).resolve()
        if not path.is_relative_to(folder) or not path.is_file():
            raise BrainloopError(f"The setting file must name a file inside {folder}. Copy the recording there.")
        with path.open("rb") as lines:
            return str(path), sum(1 for line in lines if line.strip())


def _library() -> Any:
    try:
        from brainflow import board_shim

        # It looks for its native library beside a module, which before Python 3.12 works only for a package.
        board_shim.files = lambda _: files("brainflow")
        board_shim.BoardShim.disable_board_logger()
    except (ImportError, OSError) as error:
        raise BrainloopError(f"BrainFlow cannot be loaded ({error}). Add it with `pip install brainflow`.") from error
    return board_shim


def _board_id(board: str | int) -> int:
    known = {entry.name.lower().removesuffix("_board"): entry.value for entry in _library().BoardIds}
    del known["no"]
    name = str(board).strip().lower().replace("-", "_").replace(" ", "_").removesuffix("_board")
    if name not in known and str(board).strip() not in map(str, known.values()):
        raise unknown("BrainFlow board", board, known)
    return int(known.get(name, board))
