// What the rules send. Keys are numbered row by row, from 0.

export interface Scene {
  phase: "calibration" | "copy" | "free";
  step: "cue" | "flash" | "result" | "training" | "over";
  rows: string[][];
  /** The key to watch; null in free spelling. */
  target: number | null;
  chosen: number | null;
  /** The keys to copy, and the place of the one under way. */
  wanted: string[];
  position: number;
  written: string[];
}

export interface Flash {
  items: number[];
}
