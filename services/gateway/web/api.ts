// The gateway's REST API. A failure is an Error whose message is a sentence for the user.

export interface Service {
  name: string;
  alive: boolean;
  lost: number;
  malformed: number;
}

export interface Game {
  name: string;
  title: string;
  description: string;
}

export interface Run {
  id: string;
  state: "running" | "finished" | "stopped" | "failed";
  game: string | null;
  error: string | null;
  result: { success_rate?: number } | null;
  problems: string[];
}

export type Settings = Record<string, unknown>;

async function request<Answer>(method: string, path: string, body?: object): Promise<Answer> {
  const content = body && { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(`/api/v1${path}`, { method, ...content }).catch(() => {
    throw new Error("The gateway does not answer. Check that brainloop is running.");
  });
  if (response.ok) return response.json();
  const failure = await response.json().catch(() => ({}));
  throw new Error(failure.detail ?? `The gateway answered with status ${response.status}.`);
}

export const listServices = (): Promise<Service[]> => request("GET", "/services");
export const listGames = (): Promise<Game[]> => request("GET", "/games");
export const listRuns = (): Promise<Run[]> => request("GET", "/runs");
export const startRun = (game: string, settings: Settings): Promise<Run> =>
  request("POST", "/runs", { game, settings });
export const stopRun = (): Promise<Run> => request("POST", "/runs/current/stop");
