import { useEffect, useState } from "react";
import { useTopic } from "../../lib/bus.ts";
import { useAction } from "../../lib/hooks.ts";
import { Alert, Busy } from "../../lib/notices.tsx";
import type { Values } from "../../lib/schema.ts";
import { useLive } from "../../shell/live.tsx";
import { ProgressBar, Warnings } from "../parts.tsx";
import { startRun, stopRun } from "../runs.ts";
import type { Run } from "../types.ts";

const SCREEN_SILENCE_MS = 2500;

interface Props {
  label: string;
  request: Values;
  /** The run that this panel started last. */
  run: Run | undefined;
  onStarted: (id: string) => void;
}

/** Starts a run, and follows it. */
export function RunPanel({ label, request, run, onStarted }: Props) {
  const { runs } = useLive();
  const { busy, error, attempt } = useAction();
  const isRunning = run?.state === "running";

  async function toggle() {
    if (isRunning) await stopRun(run.id);
    else onStarted((await startRun(request)).id);
    runs.reload();
  }

  return (
    <>
      <div className="row">
        {/* One button, so that the keyboard's focus stays on it. */}
        <button className={isRunning ? "" : "primary"} aria-disabled={busy} onClick={() => attempt(toggle)}>
          {isRunning ? "Stop" : label}
        </button>
        {run?.state === "stopped" && <span className="faint">It was stopped before its end.</span>}
      </div>
      {busy && !isRunning && <Busy>Starting. The first time, this can take several seconds.</Busy>}
      <Alert>{error ?? run?.error}</Alert>
      {isRunning && <ProgressBar {...(run.progress ?? { text: "Getting ready", done: 0, total: 0 })} />}
      {isRunning && !request.headless && <Screen />}
      <Warnings of={run?.problems.slice(-3) ?? []} />
    </>
  );
}

/** With no opener the game gets a process of its own, so the console's drawing cannot cost it a frame. */
const openScreen = () => open("/play", "_blank", "noopener,popup,width=1280,height=720");

function Screen() {
  const [screen, setScreen] = useState<{ renderer: string; ready: boolean; refresh_rate: number }>();
  useTopic<NonNullable<typeof screen>>("display", (heard) => {
    // A second window that is not ready must not hide the one that is.
    if (heard.ready || !screen?.ready || heard.renderer === screen.renderer) setScreen(heard);
  });
  useEffect(() => {
    const timer = setTimeout(() => setScreen(undefined), SCREEN_SILENCE_MS);
    return () => clearTimeout(timer);
  }, [screen]);
  if (screen?.ready)
    return <p className="dot good">The player's screen is ready, at {screen.refresh_rate.toFixed(0)} Hz.</p>;
  return (
    <div className="notice row">
      <span className="grow" role="status">
        {screen
          ? "The player's screen is open but not ready. Bring it into view, and answer its warning."
          : "The game waits for the player's screen. Open it, and move it to the display that the player faces."}
      </span>
      <button className={screen ? "" : "primary"} onClick={openScreen}>
        Open the player's screen
      </button>
    </div>
  );
}
