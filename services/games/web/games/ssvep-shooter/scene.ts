// What the games service sends. Angles are degrees, clockwise from straight up.

export interface Scene {
  phase: "calibration" | "check" | "play";
  step: "trial" | "pause" | "training" | "aim" | "hit" | "escaped" | "over" | "display";
  number: number;
  total: number;
  /** Where to look: 0 is the ship, and 1 to 3 are the pads. */
  cue: number | null;
  /** What the decoder last said, numbered likewise. */
  command: number;
  heading: number;
  target: number | null;
  hit_degrees: number;
  charge: number;
  shots: number;
  max_shots: number;
  seconds_left?: number;
  /** Seconds that each target took; null if it escaped. */
  history: (number | null)[];
  refresh_rate: number;
  auc?: number;
  advice?: string;
}

export interface Show {
  /** Each pad's period, while they flicker. */
  frames?: number[];
}
