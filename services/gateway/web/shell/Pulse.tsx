import { useAction } from "../lib/hooks.ts";
import { Alert } from "../lib/notices.tsx";
import { link } from "../lib/route.ts";
import { stopRun } from "../operator/runs.ts";
import { titleOf } from "../operator/words.ts";
import { useLive } from "./live.tsx";

/** The stack's health and the active run, on every page. */
export function Pulse() {
  const { runs, services, games } = useLive();
  const { busy, attempt } = useAction();
  const active = runs.data?.find(({ state }) => state === "running");
  const down = services.data?.filter(({ alive }) => !alive).map(({ name }) => name) ?? [];
  const health = services.error ? "Not connected" : down.length > 0 ? `Down: ${down.join(", ")}` : "All services up";
  return (
    <div className="row pulse">
      {active && (
        <>
          <span className="chip">{active.game ? titleOf(active.game, games.data) : "A scenario"} is running</span>
          <button aria-disabled={busy} onClick={() => attempt(() => stopRun(active.id).then(runs.reload))}>
            Stop the run
          </button>
        </>
      )}
      {(services.data || services.error) && (
        <a href={link("status")} className={`dot ${services.error || down.length > 0 ? "bad" : "good"}`}>
          <span className="faint">{health}</span>
        </a>
      )}
    </div>
  );
}

/** Why nothing works, when the gateway is away or wants its token. */
export function Connection() {
  return <Alert>{useLive().services.error}</Alert>;
}
