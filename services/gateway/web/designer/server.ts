// What the stack says of a scenario: its faults, and how its run is going.

import { useEffect, useState } from "react";
import { API, path, post, refusal } from "../lib/api.ts";
import { useLoaded } from "../lib/hooks.ts";
import type { Tab } from "./workspace.ts";

export interface Fault {
  node: string | null;
  text: string;
}

export interface Review {
  text: string;
  scenario: object | null;
  faults: Fault[];
}

export interface NodeStatus {
  state: "waiting" | "working" | "untrained" | "trained" | "failed";
  inputs: number;
  mean_seconds: number | null;
  longest_seconds: number | null;
  error: string | null;
  warning: string | null;
}

export interface Run {
  id: string;
  state: "running" | "finished" | "stopped" | "failed";
  game: string | null;
  model: string | null;
  error: string | null;
  problems: string[];
}

export interface Live {
  run?: Run;
  isRunning: boolean;
  statuses: Map<string, NodeStatus>;
}

const CHECK_AFTER_MS = 300;
const POLL_MS = 500;

export const review = (content: string | Blob) => post<Review>("/scenarios/check", content);

export async function download(name: string): Promise<string> {
  const response = await fetch(API + path`/scenarios/${name}/file`);
  if (!response.ok) throw refusal(response.status, (await response.json().catch(() => ({}))).detail);
  return response.text();
}

/** Of the text as it was a moment ago. */
export function useFaults(text: string): Fault[] {
  const [faults, setFaults] = useState<Fault[]>([]);
  useEffect(() => {
    let isWanted = true;
    const timer = setTimeout(async () => {
      const found = await review(text).then(
        (answer) => answer.faults,
        (failure: Error) => [{ node: null, text: failure.message }],
      );
      if (isWanted) setFaults(found);
    }, CHECK_AFTER_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [text]);
  return faults;
}

export function useLive(tab: Tab): Live {
  const id = tab.run?.id;
  const [over, setOver] = useState<string>();
  const every = id === over ? undefined : POLL_MS;
  const { data, error } = useLoaded<Run>(id ? path`/runs/${id}` : null, every);
  const graph = useLoaded<{ nodes: Record<string, NodeStatus> }>(id && data ? path`/runs/${id}/graph` : null, every);
  const isForgotten = error?.startsWith("There is no run") ?? false;
  if (id !== over && (isForgotten || (data && data.state !== "running"))) setOver(id);
  const run = isForgotten ? undefined : data;
  const isRunning = run?.state === "running";
  // What a past run says of a node no longer holds once the scenario has changed.
  const isCurrent = isRunning || tab.run?.text === tab.text;
  return { run, isRunning, statuses: new Map(isCurrent ? Object.entries(graph.data?.nodes ?? {}) : []) };
}

export function duration(seconds: number): string {
  const [size, unit] = seconds < 1e-3 ? [seconds * 1e6, "µs"] : seconds < 1 ? [seconds * 1e3, "ms"] : [seconds, "s"];
  return `${size.toFixed(size < 10 ? 1 : 0)} ${unit}`;
}
