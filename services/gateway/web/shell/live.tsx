// The stack's state, asked for once however many parts show it. Only the gateway answers, so no decision waits.

import { createContext, type ReactNode, useContext } from "react";
import { type Loaded, useLoaded } from "../lib/hooks.ts";
import type { Game, Run, Service } from "../operator/types.ts";

const REFRESH_MS = 1000;

interface Live {
  runs: Loaded<Run[]>;
  services: Loaded<Service[]>;
  games: Loaded<Game[]>;
}

const LiveContext = createContext<Live | null>(null);

export function LiveProvider({ children }: { children: ReactNode }) {
  const runs = useLoaded<Run[]>("/runs", REFRESH_MS);
  const services = useLoaded<Service[]>("/services", REFRESH_MS);
  const games = useLoaded<Game[]>("/games");
  return <LiveContext value={{ runs, services, games }}>{children}</LiveContext>;
}

export const useLive = (): Live => useContext(LiveContext)!;

export const useRun = (id: string | null): Run | undefined => useLive().runs.data?.find((run) => run.id === id);
