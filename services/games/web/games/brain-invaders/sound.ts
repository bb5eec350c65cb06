// Nothing sounds while aliens flash: a sound there would evoke a response of its own in the EEG.

import type { Scene } from "./scene.ts";

interface Tone {
  from: number;
  to?: number;
  delay?: number;
  length: number;
  shape?: OscillatorType;
  volume?: number;
}

export function playStep(speaker: AudioNode, scene: Scene): void {
  const won = scene.attempts.includes(true);
  switch (scene.step) {
    case "cue":
      return melody(speaker, [0, 7], 0.12);
    case "shot":
      tone(speaker, { from: 1500, to: 160, length: 0.2, shape: "sawtooth", volume: 0.07 });
      blast(speaker, won ? 0.6 : 0.22);
      if (won) tone(speaker, { from: 140, to: 40, length: 0.5, shape: "sine", volume: 0.3 });
      return;
    case "break":
      if (scene.phase === "calibration") return melody(speaker, [7], 0.15);
      return won ? melody(speaker, [3, 7, 10, 15], 0.09) : melody(speaker, [-2, -5, -9], 0.18);
    case "over":
      return melody(speaker, [3, 7, 10, 15, 10, 15, 19], 0.13);
  }
}

/** Notes are semitones from A4. */
function melody(speaker: AudioNode, notes: number[], beat: number): void {
  for (const [index, note] of notes.entries()) {
    tone(speaker, { from: 440 * 2 ** (note / 12), delay: index * beat, length: beat * 3 });
  }
}

function tone(speaker: AudioNode, settings: Tone): void {
  const { from, to = from, delay = 0, length, shape = "triangle", volume = 0.14 } = settings;
  const start = speaker.context.currentTime + delay;
  const oscillator = new OscillatorNode(speaker.context, { type: shape });
  oscillator.frequency.setValueAtTime(from, start).exponentialRampToValueAtTime(to, start + length);
  oscillator.connect(envelope(speaker, start, length, volume));
  oscillator.start(start);
  oscillator.stop(start + length);
}

function blast(speaker: AudioNode, length: number): void {
  const { context } = speaker;
  const buffer = context.createBuffer(1, Math.ceil(length * context.sampleRate), context.sampleRate);
  buffer.copyToChannel(new Float32Array(buffer.length).map(() => 2 * Math.random() - 1), 0);
  const source = new AudioBufferSourceNode(context, { buffer });
  const muffler = new BiquadFilterNode(context, { type: "lowpass", frequency: 1100 });
  source.connect(muffler).connect(envelope(speaker, context.currentTime, length, 0.35));
  source.start();
}

function envelope(speaker: AudioNode, start: number, length: number, volume: number): AudioNode {
  const node = new GainNode(speaker.context, { gain: 0 });
  node.gain.setValueAtTime(0, start).linearRampToValueAtTime(volume, start + 0.008);
  node.gain.exponentialRampToValueAtTime(0.0005, start + length);
  node.connect(speaker);
  return node;
}
