import type { Game, Run, Service, Settings } from "./api.ts";

interface Start {
  label: string;
  settings: Settings;
}

const PLAIN_START: Start[] = [{ label: "Play", settings: {} }];
const STARTS: Record<string, Start[]> = {
  "brain-invaders": [
    { label: "Play", settings: { mode: "adaptive" } },
    { label: "Calibrate first", settings: {} },
  ],
};

export const element = (id: string): HTMLElement => document.getElementById(id)!;

/** Strings become text nodes, never HTML. */
function make(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Null hides the line. */
export function say(id: string, text: string | null): void {
  element(id).hidden = text === null;
  if (element(id).textContent !== (text ?? "")) element(id).textContent = text;
}

export function showGames(games: Game[], start: (game: Game, settings: Settings) => void): void {
  const cards = games.map((game) => {
    const buttons = (STARTS[game.name] ?? PLAIN_START).map(({ label, settings }, index) => {
      const button = make("button", index === 0 ? "primary" : "", label);
      button.addEventListener("click", () => start(game, settings));
      return button;
    });
    const actions = make("div", "actions", ...buttons);
    const card = make("article", "card game", make("h3", "", game.title), make("p", "", game.description), actions);
    card.setAttribute("aria-label", game.title);
    return card;
  });
  element("games").replaceChildren(...cards);
}

export function showServices(services: Service[]): void {
  const rows = services.map(({ name, alive, lost, malformed }) => {
    const facts = [alive ? "up" : "down", lost > 0 && `${lost} lost`, malformed > 0 && `${malformed} malformed`];
    return make("li", alive ? "up" : "down", name, make("span", "", facts.filter(Boolean).join(" · ")));
  });
  element("services").replaceChildren(...rows);
}

export function showRun(run: Run | undefined, games: Game[]): void {
  element("run").hidden = !run;
  if (!run) return;
  say("run-heading", run.state === "running" ? "Current run" : "Last run");
  say("run-title", games.find(({ name }) => name === run.game)?.title ?? run.game ?? "Run with no game");
  say("run-text", describe(run));
  element("run-problems").replaceChildren(...run.problems.slice(-3).map((text) => make("li", "", text)));
  element("run-actions").hidden = run.state !== "running";
}

function describe({ state, error, result }: Run): string {
  if (state === "running") return "Running now.";
  if (state === "stopped") return "Stopped before its end.";
  if (state === "failed") return `Failed. ${error ?? ""}`;
  const rate = result?.success_rate;
  return typeof rate === "number" ? `Finished with ${Math.round(rate * 100)} % success.` : "Finished.";
}
