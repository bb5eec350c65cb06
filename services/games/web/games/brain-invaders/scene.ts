// What the rules send. Aliens are numbered 0 to 35, row by row.

import type { PatternName } from "./patterns.ts";

export type Colour = "grey" | "green" | "red";

export interface Scene {
  phase: "calibration" | "play";
  step: "cue" | "flash" | "shot" | "break" | "training" | "over";
  players: number;
  /** From 1. In calibration, these two count its rounds. */
  level: number;
  levels: number;
  title: string;
  pattern: PatternName;
  speed: number;
  colours: Colour[];
  target: number;
  alive: number[];
  /** True for a hit. */
  attempts: boolean[];
  max_attempts: number;
  score: number;
  /** The alien being destroyed, already absent from `alive`. */
  shot: number | null;
  points: number;
  /** The repetitions that each finished level took; null if it was lost. */
  history: (number | null)[];
}

export interface Flash {
  items: number[];
}
