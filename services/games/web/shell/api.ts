import type { RunState } from "./protocol.ts";

interface Run extends Omit<RunState, "run"> {
  id: string;
  game: string | null;
}

async function request<Answer>(method: string, path: string): Promise<Answer> {
  const response = await fetch(`/api/v1${path}`, { method }).catch(() => {
    throw new Error("The gateway does not answer. Check that brainloop is running.");
  });
  if (response.ok) return response.json();
  const body = await response.json().catch(() => ({}));
  throw new Error(body.detail ?? `The gateway answered with status ${response.status}.`);
}

export const newestRun = async (): Promise<Run | undefined> => (await request<Run[]>("GET", "/runs"))[0];

export const stopRun = (id: string): Promise<unknown> => request("POST", `/runs/${encodeURIComponent(id)}/stop`);

export interface StoredDisplay {
  name: string;
  offset: number;
  refresh_rate: number | null;
}

export const storedDisplays = (): Promise<StoredDisplay[]> => request("GET", "/displays");
