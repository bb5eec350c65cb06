/** Notes are semitones from A4. */
export function chime(speaker: AudioNode, ...notes: number[]): void {
  notes.forEach((note, index) => {
    const { context } = speaker;
    const start = context.currentTime + 0.12 * index;
    const bell = new OscillatorNode(context, { frequency: 440 * 2 ** (note / 12) });
    const fade = new GainNode(context, { gain: 0 });
    fade.gain.setTargetAtTime(0.15, start, 0.004).setTargetAtTime(0, start + 0.05, 0.09);
    bell.connect(fade).connect(speaker);
    bell.start(start);
    bell.stop(start + 0.8);
  });
}

/** A steady tone that follows a control signal, and dies away by itself when no more comes. */
export class Hum {
  private readonly tone: OscillatorNode;
  private readonly volume: GainNode;

  constructor(speaker: AudioNode, type: OscillatorType) {
    this.tone = new OscillatorNode(speaker.context, { type });
    this.volume = new GainNode(speaker.context, { gain: 0 });
    this.tone.connect(this.volume).connect(speaker);
    this.tone.start();
  }

  set(hertz: number, loudness: number): void {
    const now = this.tone.context.currentTime;
    this.tone.frequency.setTargetAtTime(hertz, now, 0.1);
    this.volume.gain.cancelScheduledValues(now).setTargetAtTime(loudness, now, 0.08).setTargetAtTime(0, now + 0.6, 0.15);
  }

  dispose(): void {
    this.tone.stop();
    this.volume.disconnect();
  }
}
