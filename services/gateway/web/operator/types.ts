// What the API answers. docs/api.md describes it.

import type { Schema, Values } from "../lib/schema.ts";

export interface Plugin {
  name: string;
  description: string;
  settings: Schema;
}

export interface Game extends Plugin {
  title: string;
}

export interface Driver extends Plugin {
  virtual: boolean;
  recorded: boolean;
}

export interface Source {
  driver: string;
  settings: Values;
  instance?: string;
}

export interface Scenario {
  name: string;
  parameters?: Record<string, { default: unknown; description?: string; after_training?: boolean }>;
  nodes: Record<string, { type: string; settings?: Values }>;
}

export interface Plan {
  players: number;
  scenario: Scenario | null;
  plays_recordings: boolean;
  calibration_only: Values | null;
}

export interface Progress {
  text: string;
  done: number;
  total: number;
}

export interface Run {
  id: string;
  state: "running" | "finished" | "stopped" | "failed";
  game: string | null;
  subject: string | null;
  seed: number;
  progress: Progress | null;
  result: Values | null;
  model: string | null;
  recording: string | null;
  error: string | null;
  problems: string[];
}

export interface StreamHealth {
  rate: number;
  drift_ppm: number;
  jitter_seconds: number;
  gaps: number;
  lost: number;
  connected: boolean;
}

export interface Service {
  name: string;
  alive: boolean;
  lost: number;
  malformed: number;
  uptime: number;
  queue: number;
  latency: number | null;
  clock_round_trip: number;
  status: { streams?: Record<string, StreamHealth> } & Values;
}

export interface Recording {
  name: string;
  subject: string | null;
  run: string | null;
  game: string | null;
  size: number;
  date: string;
}

export interface Model {
  name: string;
  scenario: string | null;
  date: string | null;
  subject: string | null;
  recordings: string[];
}

export interface Figures {
  auc: number;
  balanced_accuracy: number;
  roc: number[];
  by_repetitions?: { repetitions: number; accuracy: number }[];
}

export interface JobResult {
  summary?: (Figures & { split: string; decoder: string })[];
  results?: (Figures & { recording?: string; n_test: number })[];
  notes?: string[];
}

export interface Job {
  id: string;
  date: string;
  request: {
    action: "evaluate" | "train" | "test";
    recordings: string[];
    scenario: string | null;
    settings: Values;
    model: string | null;
  };
  state: "waiting" | "running" | "finished" | "failed";
  progress: Progress | null;
  result: JobResult | null;
  model: string | null;
  error: string | null;
}
