// What follows from the operator's choices: the game's needs, and the requests that start its runs.

import { useEffect, useState } from "react";
import { path, post } from "../../lib/api.ts";
import { useLoaded } from "../../lib/hooks.ts";
import type { Values } from "../../lib/schema.ts";
import { useLive } from "../../shell/live.tsx";
import type { Driver, Plan, Source } from "../types.ts";
import { type Draft, SIMULATED, useDraft } from "./draft.ts";

const TYPING_MS = 250;

export interface Setup {
  draft: Draft;
  drivers: Driver[];
  plan?: Plan;
  /** Why the game refuses its settings. */
  error?: string;
  /** One for each player. */
  sources: Source[];
  /** No source is an amplifier, so the game can go on with nobody watching. */
  isVirtual: boolean;
  isRecorded: boolean;
}

export function useSetup(): Setup {
  const draft = useDraft();
  const { data: drivers = [], error: driverError } = useLoaded<Driver[]>("/sources");
  const { plan, error } = usePlan(draft.game, draft.gameSettings);
  const sources = Array.from({ length: plan?.players ?? 1 }, (_, player) => draft.sources[player] ?? SIMULATED);
  const used = sources.map((source) => drivers.find(({ name }) => name === source.driver));
  const isVirtual = used.every((driver) => driver?.virtual);
  const isRecorded = used.some((driver) => driver?.recorded);
  return { draft, drivers, plan, error: driverError ?? error, sources, isVirtual, isRecorded };
}

function usePlan(game: string, settings: Values): { plan?: Plan; error?: string } {
  const [state, setState] = useState<{ game: string; plan?: Plan; error?: string }>();
  const servicesUp = useLive().services.data?.filter(({ alive }) => alive).length;
  useEffect(() => {
    let isWanted = true;
    const timer = setTimeout(async () => {
      const answer = await post<Plan>(path`/games/${game}/plan`, { settings }).then(
        (plan) => ({ plan }),
        ({ message }: Error) => ({ error: message }),
      );
      // The last good plan stays, so that its forms do not vanish at a half-typed number.
      if (isWanted) setState((old) => ({ game, plan: old?.game === game ? old.plan : undefined, ...answer }));
    }, TYPING_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [game, settings, servicesUp]);
  return state?.game === game ? state : {};
}

export function calibrationRequest(setup: Setup): Values {
  // Adaptive mode would skip the calibration.
  const { mode: _, ...settings } = scenarioSettings(setup, false);
  return request(setup, null, { ...settings, ...setup.draft.gameSettings, ...setup.plan?.calibration_only });
}

export function playRequest(setup: Setup): Values {
  const { model, gameSettings } = setup.draft;
  return request(setup, model, { ...scenarioSettings(setup, model !== null), ...gameSettings });
}

/** A model brings the settings that it was trained with. */
export function scenarioSettings({ draft, plan }: Setup, withModel: boolean): Values {
  const parameters = plan?.scenario?.parameters ?? {};
  const applies = (key: string) => key in parameters && (!withModel || parameters[key]!.after_training);
  return Object.fromEntries(Object.entries(draft.scenarioSettings).filter(([key]) => applies(key)));
}

function request({ draft, sources, isVirtual }: Setup, model: string | null, settings: Values): Values {
  const { seed, tagging = {} } = draft.runSettings;
  // Anything but pairs goes as it is, for the server to refuse.
  const pairs = typeof tagging === "object" ? Object.entries(tagging ?? {}) : null;
  const tagged = pairs ? Object.fromEntries(pairs.map(([key, value]) => [`tagging.${key}`, value])) : { tagging };
  const { game, subject, record } = draft;
  const headless = draft.headless && isVirtual;
  return { game, subject, sources, model, seed, record, headless, settings: { ...settings, ...tagged } };
}
