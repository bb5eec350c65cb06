// Run, pause, step, fast-forward, train and stop.

import { type ReactNode, useState } from "react";
import { type ApiError, path, post } from "../lib/api.ts";
import { useAction, useLoaded } from "../lib/hooks.ts";
import { idOf, useEditor } from "./editor.ts";
import { review } from "./server.ts";
import { SetupDialog, sourcesOf } from "./SetupDialog.tsx";
import { update } from "./workspace.ts";

interface Pace {
  pace: "play" | "pause" | "fast";
  behind: number;
}

const POLL_MS = 1000;
const UNTRAINED =
  "The learners are gathering examples from the events of a recording, a sequence node or another program. Press Train when they have enough, or choose a game to calibrate them.";
const PACES = { play: "Running", pause: "Paused", fast: "Fast-forwarding" };
const ENDS = { running: "Running", finished: "Finished", stopped: "Stopped", failed: "Failed" };

export function RunBar({ children }: { children: ReactNode }) {
  const { tab, scenario, catalogue, live, select } = useEditor();
  const { run, isRunning, statuses } = live;
  const { setup } = tab;
  const { busy, error, attempt } = useAction();
  const [isSettingUp, setSettingUp] = useState(false);
  const [isBlocked, setBlocked] = useState(false);
  const [paceError, setPaceError] = useState<string>();
  const [dismissed, setDismissed] = useState<string>();
  const paceRoute = isRunning && tab.run?.paced ? path`/runs/${tab.run.id}/pace` : null;
  const { data: { pace, behind } = { pace: "play", behind: 0 } as Pace, reload } = useLoaded<Pace>(paceRoute, POLL_MS);
  const sources = sourcesOf(setup, scenario);
  const learns = scenario.nodes.some(({ type }) => catalogue.get(type)?.learns);
  const isUntrained = isRunning && [...statuses.values()].some(({ state }) => state === "untrained");
  const isSimulated = sources.every(({ driver }) => driver === "simulator" || driver === "replay");

  async function start(stopFirst?: string) {
    setBlocked(false);
    setDismissed(undefined);
    if (scenario.nodes.length === 0 && !scenario.unreadable) throw new Error("There is nothing to run. Add a source.");
    const { scenario: checked, faults } = await review(tab.text);
    if (faults[0]) {
      const { node, text } = faults[0];
      if (node !== null) select([idOf(node)]);
      throw new Error(node === null ? text : `Node ${node}: ${text}`);
    }
    if (stopFirst) await post(path`/runs/${stopFirst}/stop`);
    const { game, record } = setup;
    const how = game ? { game, speed: "real", headless: isSimulated } : { speed: "paced" };
    const request = { scenario: checked, sources, model: learns ? setup.model : undefined, record, ...how };
    const { id } = await post<{ id: string }>("/runs", request).catch((failure: ApiError) => {
      setBlocked(failure.status === 409);
      throw failure;
    });
    update(tab.id, { run: { id, text: tab.text, paced: !game } });
  }

  // Not through `attempt`, which would drop a second quick press of Step.
  function setPace(next: string) {
    if (!paceRoute) return;
    setPaceError(undefined);
    void post(paceRoute, { pace: next }).then(reload, (failure: Error) => setPaceError(failure.message));
  }

  const paceButton = (label: string, next: string, isOn = false) => (
    <button aria-disabled={!paceRoute} aria-pressed={next === "fast" ? isOn : undefined} onClick={() => setPace(next)}>
      {label}
    </button>
  );
  const failure = error ?? (isRunning ? paceError : undefined) ?? run?.error;
  const problem = run?.problems.at(-1) ?? (isUntrained && !run?.game ? UNTRAINED : undefined);
  const state = busy && !isRunning ? "Starting…" : isRunning ? PACES[pace] : run ? ENDS[run.state] : "";

  return (
    <>
      <div className="runbar" role="group" aria-label="Run">
        <button
          className="primary"
          aria-disabled={busy}
          onClick={() => attempt(() => (isRunning ? post(path`/runs/${run!.id}/stop`) : start()))}
        >
          {isRunning ? "Stop" : "Run"}
        </button>
        {pace === "pause" ? paceButton("Resume", "play") : paceButton("Pause", "pause")}
        {paceButton("Step", "step")}
        {paceButton("Fast-forward", pace === "fast" ? "play" : "fast", pace === "fast")}
        {learns && !setup.game && (
          <button
            aria-disabled={!isUntrained}
            title="Fit the learners to the examples so far. At a recording's end this happens by itself."
            onClick={() => isUntrained && attempt(() => post("/tags", { code: "Train" }))}
          >
            Train
          </button>
        )}
        <button className="setup" onClick={() => setSettingUp(true)}>
          <span className="faint">On </span>
          {[...sources.map(({ driver, settings }) => String(settings.file ?? driver)), setup.game, learns && setup.model]
            .filter(Boolean)
            .join(", ")}
          …
        </button>
        <span className="state" role="status" data-state={isRunning ? pace : run?.state}>
          {state}
          {behind > 0.2 && `, ${behind.toFixed(0)} s behind`}
        </span>
        {isRunning && run?.game && !isSimulated && (
          <a href="/play" target="_blank">
            Open the game
          </a>
        )}
        {isRunning && tab.run?.text !== tab.text && (
          <button className="quiet warn" onClick={() => attempt(() => start(run!.id))}>
            Restart with the edits
          </button>
        )}
        <span className="gap" />
        {children}
      </div>
      {failure && failure !== dismissed ? (
        <Banner kind="error" text={failure} onDismiss={() => setDismissed(failure)}>
          {isBlocked && <button onClick={() => attempt(() => start("current"))}>Stop it and run this</button>}
        </Banner>
      ) : run?.model && run.model !== setup.model && run.model !== dismissed ? (
        <Banner text={`Trained, and stored as the model ${run.model}.`} onDismiss={() => setDismissed(run.model!)}>
          <button onClick={() => update(tab.id, { setup: { ...setup, model: run.model! } })}>Use it in the next run</button>
        </Banner>
      ) : (
        problem && problem !== dismissed && <Banner kind="warning" text={problem} onDismiss={() => setDismissed(problem)} />
      )}
      {isSettingUp && <SetupDialog onClose={() => setSettingUp(false)} />}
    </>
  );
}

function Banner(props: { kind?: string; text: string; onDismiss: () => void; children?: ReactNode }) {
  const { kind = "", text, onDismiss, children } = props;
  return (
    <div className={`notice banner ${kind}`}>
      <p role={kind === "error" ? "alert" : "status"}>{text}</p>
      {children}
      <button className="quiet" aria-label="Dismiss" onClick={onDismiss}>
        ×
      </button>
    </div>
  );
}
