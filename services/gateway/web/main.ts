import { type Game, listGames, listRuns, listServices, type Settings, startRun, stopRun } from "./api.ts";
import { drawTraces } from "./traces.ts";
import { element, say, showGames, showRun, showServices } from "./view.ts";

const REFRESH_MS = 1500;

let games: Game[] = [];
let starting = false;
/** Kept apart, so that a refresh that works does not wipe the reason why a click failed. */
const errors: Record<"action" | "refresh", string | null> = { action: null, refresh: null };

async function attempt(kind: keyof typeof errors, work: () => Promise<unknown>): Promise<void> {
  try {
    await work();
    errors[kind] = null;
  } catch (error) {
    errors[kind] = (error as Error).message;
  }
  say("error", errors.refresh ?? errors.action);
}

async function start(game: Game, settings: Settings): Promise<void> {
  if (starting) return;
  setStarting(game);
  await attempt("action", async () => {
    await startRun(game.name, settings);
    location.assign("/play");
  });
  setStarting(null);
}

function setStarting(game: Game | null): void {
  starting = game !== null;
  say("busy", game && `Starting ${game.title}. The first time, this can take several seconds.`);
  // Not `disabled`, which would take the keyboard's focus away.
  for (const button of element("games").querySelectorAll("button")) button.ariaDisabled = String(starting);
}

async function refresh(): Promise<void> {
  const [services, runs] = await Promise.all([listServices(), listRuns()]).catch((error) => {
    showServices([{ name: "gateway", alive: false, lost: 0, malformed: 0 }]);
    throw error;
  });
  showServices(services);
  if (games.length === 0) {
    games = await listGames();
    showGames(games, (game, settings) => void start(game, settings));
  }
  showRun(runs[0], games);
}

async function keepFresh(): Promise<void> {
  await attempt("refresh", refresh);
  setTimeout(keepFresh, REFRESH_MS);
}

element("stop").addEventListener("click", () => void attempt("action", () => stopRun().then(refresh)));
drawTraces(element("traces"));
void keepFresh();
