import { API, path } from "../lib/api.ts";

/** The pitch of each built-in sound, and when its tones start. */
const TONES: Record<string, [number, number[]]> = { beep: [880, [0]], "low-beep": [330, [0]], "double-beep": [880, [0, 0.2]] };
const TONE_SECONDS = 0.14;

let context: AudioContext | undefined;

export const mediaAddress = (name: string) => API + path`/media/${name}`;

/** Rejects if the sound is missing, or the browser has not yet been allowed to play any. */
export async function play(name: string): Promise<void> {
  if (!navigator.userActivation.hasBeenActive) throw new DOMException("", "NotAllowedError");
  if (!Object.hasOwn(TONES, name)) return new Audio(mediaAddress(name)).play();
  context ??= new AudioContext();
  const [frequency, delays] = TONES[name]!;
  for (const delay of delays) {
    const start = context.currentTime + delay;
    const tone = new OscillatorNode(context, { frequency });
    const volume = new GainNode(context, { gain: 0 });
    volume.gain.setValueCurveAtTime([0, 0.25, 0.25, 0.25, 0.25, 0.25, 0], start, TONE_SECONDS);
    tone.connect(volume).connect(context.destination);
    tone.start(start);
    tone.stop(start + TONE_SECONDS);
  }
}
