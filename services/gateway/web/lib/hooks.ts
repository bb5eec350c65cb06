// Loading from the API and acting on it, with failures kept as sentences.

import { useCallback, useEffect, useRef, useState } from "react";
import { get } from "./api.ts";

export interface Loaded<Data> {
  data?: Data;
  error?: string;
  reload: () => void;
}

const RETRY_MS = 3000;

/** GETs a route, again every `everyMs` if that is given, and again while a service is away. Null loads nothing. */
export function useLoaded<Data>(route: string | null, everyMs?: number): Loaded<Data> {
  const [state, setState] = useState<{ route: string; data?: Data; error?: string }>();
  const [round, setRound] = useState(0);
  useEffect(() => {
    if (route === null) return undefined;
    let timer: ReturnType<typeof setTimeout>;
    let isWanted = true;
    const load = async () => {
      let wait = everyMs;
      try {
        const data = await get<Data>(route);
        if (isWanted) setState({ route, data });
      } catch (failure) {
        const { message, status } = failure as Error & { status?: number };
        if (status === 0 || status === 503) wait ??= RETRY_MS;
        if (isWanted) setState((old) => ({ ...(old?.route === route && old), route, error: message }));
      }
      if (isWanted && wait) timer = setTimeout(load, wait);
    };
    void load();
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [route, everyMs, round]);
  const reload = useCallback(() => setRound((count) => count + 1), []);
  return { ...(state?.route === route && state), reload };
}

export interface Action {
  busy: boolean;
  error?: string;
  /** Does nothing while the last work is still going on. */
  attempt: (work: () => Promise<unknown>) => void;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: string }>({ busy: false });
  const working = useRef(false);
  const attempt = useCallback((work: () => Promise<unknown>) => {
    if (working.current) return;
    working.current = true;
    setState({ busy: true });
    void work()
      .then(
        () => setState({ busy: false }),
        (failure: Error) => setState({ busy: false, error: failure.message }),
      )
      .finally(() => (working.current = false));
  }, []);
  return { ...state, attempt };
}
