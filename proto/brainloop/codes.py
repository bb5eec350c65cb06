"""OpenViBE's stimulation codes, so that events mean the same on both platforms."""

from enum import IntEnum


class Code(IntEnum):
    EXPERIMENT_START = 0x8001
    EXPERIMENT_STOP = 0x8002
    SEGMENT_START = 0x8003
    SEGMENT_STOP = 0x8004
    TRIAL_START = 0x8005
    TRIAL_STOP = 0x8006
    BASELINE_START = 0x8007
    BASELINE_STOP = 0x8008
    REST_START = 0x8009
    REST_STOP = 0x800A
    VISUAL_STIMULATION_START = 0x800B
    VISUAL_STIMULATION_STOP = 0x800C
    VISUAL_STEADY_STATE_STIMULATION_START = 0x8010
    VISUAL_STEADY_STATE_STIMULATION_STOP = 0x8011
    LABEL_00 = 0x8100  # Label_XX is LABEL_00 + 0xXX, up to Label_FF.
    TRAIN = 0x8201
    BEEP = 0x8202
    DOUBLE_BEEP = 0x8203
    END_OF_FILE = 0x8204
    TARGET = 0x8205
    NON_TARGET = 0x8206
    TRAIN_COMPLETED = 0x8207
    RESET = 0x8208
    NO_ARTIFACT = 0x8301
    ARTIFACT = 0x8302
    REMOVED_SAMPLES = 0x8310
    ADDED_SAMPLES_BEGIN = 0x8311
    ADDED_SAMPLES_END = 0x8312

    # From the GDF event table.
    ARTIFACT_EOG_LARGE = 0x101
    ARTIFACT_EMG = 0x103
    ARTIFACT_MOVEMENT = 0x104
    EYES_OPEN = 0x114
    EYES_CLOSED = 0x115
    SSVEP = 0x131
    START_OF_TRIAL = 0x300
    LEFT = 0x301
    RIGHT = 0x302
    FOOT = 0x303
    TONGUE = 0x304
    DOWN = 0x306
    UP = 0x30C
    FEEDBACK_CONTINUOUS = 0x30D
    FEEDBACK_DISCRETE = 0x30E
    CUE_UNKNOWN = 0x30F
    GDF_BEEP = 0x311
    CROSS_ON_SCREEN = 0x312
    FLASHING_LIGHT = 0x313
    END_OF_TRIAL = 0x320
    CORRECT = 0x381
    INCORRECT = 0x382
    END_OF_SESSION = 0x3F2
    REJECTION = 0x3FF
    EYE_BLINK = 0x439
    LEFT_HAND_MOVEMENT = 0x441
    RIGHT_HAND_MOVEMENT = 0x442
    START_OF_NEW_SEGMENT = 0x7FFE
    NON_EQUIDISTANT_SAMPLING_VALUE = 0x7FFF


_BY_NAME = {code.name.replace("_", ""): code.value for code in Code}
_BY_NAME |= {f"LABEL{number:02X}": Code.LABEL_00 + number for number in range(256)}


def parse_code(text: str | int) -> int:
    """Read a code from a number or a name in any spelling: `33285`, `NonTarget`, `non_target`, `Label_0A`."""
    name = "".join(letter for letter in str(text).strip().upper() if letter not in "_- ")
    name = name.removeprefix("OVTKSTIMULATIONID").removeprefix("OVTKGDF")
    if str(text).strip().isdecimal():
        return int(name)
    if name not in _BY_NAME:
        raise ValueError(f"{text!r} is not a stimulation code; give a number or a name such as Target")
    return _BY_NAME[name]


def code_name(code: int) -> str:
    """OpenViBE's spelling of a code, or its number if it has no name."""
    if 0 <= code - Code.LABEL_00 <= 0xFF:
        return f"Label_{code - Code.LABEL_00:02X}"
    try:
        return Code(code).name.title().replace("_", "")
    except ValueError:
        return str(code)
