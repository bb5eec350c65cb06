"""How far `source-view` puts simulated dipoles from where they are, when MNE's forward model makes the EEG."""

from typing import Any

import numpy as np

from brainloop_acquisition.drivers.simulator import BRAIN_INVADERS_MONTAGE
from brainloop_processing.items import Epoch, Event
from brainloop_processing.nodes.maps import SourceView

SFREQ = 128.0
MISPLACEMENT_METRES = 0.003


def run() -> dict[str, Any]:
    conditions: dict[str, dict[str, Any]] = {
        "64_channels": {},
        "64_channels_snr_1": {"snr": 1},
        "16_channels": {"channels": BRAIN_INVADERS_MONTAGE},
    }
    return {
        name: {
            "dipoles": len(found),
            "median_mm": float(np.median(found)),
            "worst_mm": float(found.max()),
            "share_within_20_mm": float(np.mean(found < 20)),
        }
        for name, settings in conditions.items()
        for found in [errors(200, seed=2, **settings)]
    }


def errors(count: int, seed: int, snr: float = 3, channels: list[str] | None = None) -> np.ndarray:
    """In mm. The head has four layers and half the view's skull conductivity, and each electrode is misplaced."""
    import mne

    rng = np.random.default_rng(seed)
    channels = channels or mne.channels.make_standard_montage("biosemi64").ch_names
    with mne.use_log_level("error"):
        info = mne.create_info(channels, SFREQ, "eeg")
        info.set_montage("colin27_1005" if "colin27_1005" in mne.channels.get_builtin_montages() else "standard_1005")
        for channel in info["chs"]:
            channel["loc"][:3] += rng.normal(0, MISPLACEMENT_METRES, 3)
        head = mne.make_sphere_model("auto", "auto", info)
        directions, orientations = (v / np.linalg.norm(v, axis=1)[:, None] for v in rng.normal(size=(2, count, 3)))
        directions[:, 2] = np.abs(directions[:, 2])
        positions = head["r0"] + directions * rng.uniform(0.02, 0.075, (count, 1))
        dipoles = mne.Dipole(np.arange(count), positions, np.ones(count), orientations, np.ones(count))
        gains = mne.make_forward_dipole(dipoles, head, info)[0]["sol"]["data"]
    view, found = SourceView(SourceView.Settings.model_validate({})), []
    for number, gain in enumerate(gains.T):
        clean = np.outer(gain / gain.std(), 1e-5 * np.sin(2 * np.pi * 10 * np.arange(64) / SFREQ))
        data = clean + rng.normal(0, clean.std() / snr, clean.shape)
        (notice,) = view.on_epochs(Epoch(data - data[0], SFREQ, channels, Event(0, number, number)))
        found.append(vars(notice.message)["data"]["peak"])
    return np.linalg.norm(np.array(found) - positions * 1000, axis=1)
