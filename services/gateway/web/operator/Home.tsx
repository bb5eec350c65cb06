import { useAction } from "../lib/hooks.ts";
import { Alert, Busy } from "../lib/notices.tsx";
import { go, link } from "../lib/route.ts";
import { useLive } from "../shell/live.tsx";
import { Card, Warnings } from "./parts.tsx";
import { startRun } from "./runs.ts";
import { chooseGame } from "./session/draft.ts";
import { describe, playable, titleOf } from "./words.ts";

const TRACES = 7;
const PICTURES = import.meta.glob<string>("./pictures/*.webp", { eager: true, import: "default" });

async function playDemo(): Promise<void> {
  await startRun({ game: "brain-invaders", settings: { mode: "adaptive" } });
  location.assign("/play");
}

export function Home() {
  const { games } = useLive();
  const { busy, error, attempt } = useAction();
  return (
    <div className="page home">
      <header className="hero">
        <div className="stack">
          <h1>Play with your brain.</h1>
          <p>
            An open platform that closes the loop from an EEG amplifier to a game. In the demo, a simulated player wears
            the cap and takes on Brain Invaders.
          </p>
          <div className="row">
            {/* Not `disabled`, which would take the keyboard's focus away. */}
            <button className="primary" aria-disabled={busy} onClick={() => attempt(playDemo)}>
              Play the demo
            </button>
            <a className="button" href={link("session")}>
              Run a session
            </a>
            <a className="button" href={link("designer")}>
              Design a scenario
            </a>
          </div>
        </div>
        <Traces />
      </header>
      <Alert>{error}</Alert>
      {busy && <Busy>Starting Brain Invaders. The first time, this can take several seconds.</Busy>}
      <LatestGame />
      <h2>Games</h2>
      <div className="games">
        {playable(games.data).map(({ name, title, description }) => (
          <button
            key={name}
            onClick={() => {
              chooseGame(name);
              go("session");
            }}
          >
            {PICTURES[`./pictures/${name}.webp`] && <img src={PICTURES[`./pictures/${name}.webp`]} alt="" />}
            <span>
              <strong>{title}</strong> <small>{description}</small>
            </span>
          </button>
        ))}
      </div>
    </div>
  );
}

function LatestGame() {
  const { runs, games } = useLive();
  const run = runs.data?.find(({ game }) => game !== null);
  if (!run) return null;
  const isRunning = run.state === "running";
  const open = (
    <a className="button" href="/play">
      Open the game
    </a>
  );
  return (
    <Card title={isRunning ? "Current game" : "Last game"} tools={isRunning && open}>
      <p>
        <strong>{titleOf(run.game, games.data)}</strong> <span className="faint">{describe(run)}</span>
      </p>
      <Warnings of={run.problems.slice(-2)} />
    </Card>
  );
}

/** Decoration: a few channels of make-believe EEG, with a P300 that peaks in the middle ones. */
function Traces() {
  const lines = Array.from({ length: TRACES }, (_, channel) => {
    const strength = 1 - Math.abs(channel - 3) / 4;
    const points = Array.from({ length: 201 }, (__, step) => {
      const x = step * 2;
      const rhythm = 3 * Math.sin(x / 5.3 + channel * 2) * Math.sin(x / 41 + channel);
      const ripple = 1.5 * Math.sin(x / 2.3 + channel ** 2);
      const response = 14 * Math.exp(-(((x - 190) / 12) ** 2)) - 46 * Math.exp(-(((x - 240) / 24) ** 2));
      return `${x},${(36 + channel * 25 + rhythm + ripple + response * strength).toFixed(1)}`;
    });
    const colour = `hsl(${185 + channel * 16} 85% 70% / ${0.2 + 0.8 * strength})`;
    return <polyline key={channel} points={points.join(" ")} stroke={colour} />;
  });
  return (
    <svg viewBox="0 0 400 200" aria-hidden="true">
      {lines}
    </svg>
  );
}
