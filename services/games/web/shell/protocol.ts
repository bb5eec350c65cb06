// The messages that a renderer handles. proto/README.md specifies them.

export interface Cue {
  at: number;
  duration: number;
  show: unknown;
  tagged?: boolean;
}

export interface Schedule {
  id: string;
  run: string;
  game: string;
  renderer: string;
  scene: object;
  duration: number;
  cues?: Cue[];
  start?: number | null;
  paused?: string | null;
}

export interface Update {
  schedule: string;
  scene: object;
}

export interface RunState {
  run: string;
  state: "running" | "finished" | "stopped" | "failed";
  error?: string | null;
}

export interface Timing {
  run: string;
  trigger?: string | null;
}

export interface Problem {
  text: string;
}

export type Report =
  | { type: "display"; renderer: string; ready: boolean; refresh_rate: number; name: string }
  | { type: "onset"; schedule: string; cue: number; time: number }
  | { type: "shown"; schedule: string; time: number; complete: boolean; dropped_frames: number };
