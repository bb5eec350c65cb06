import { type ComponentType, useEffect, useRef } from "react";
import { Alert } from "../../lib/notices.tsx";
import { go, link, useRoute } from "../../lib/route.ts";
import { useLive, useRun } from "../../shell/live.tsx";
import { titleOf } from "../words.ts";
import { AccuracyStep } from "./AccuracyStep.tsx";
import { change, type Draft } from "./draft.ts";
import { GameStep } from "./GameStep.tsx";
import { ModelStep } from "./ModelStep.tsx";
import { PlayStep, ResultsStep } from "./PlaySteps.tsx";
import { type Setup, useSetup } from "./setup.ts";
import { SignalStep } from "./SignalStep.tsx";
import { SubjectStep } from "./SubjectStep.tsx";

const STEPS: { name: string; title: string; heading: string; Step: ComponentType<Setup> }[] = [
  { name: "subject", title: "Subject", heading: "Who wears the cap, and on which amplifier?", Step: SubjectStep },
  { name: "signal", title: "Signal", heading: "Is every electrode good?", Step: SignalStep },
  { name: "game", title: "Game", heading: "Which game?", Step: GameStep },
  { name: "model", title: "Model", heading: "Calibrate, or reuse a model?", Step: ModelStep },
  { name: "accuracy", title: "Accuracy", heading: "How good is the model?", Step: AccuracyStep },
  { name: "play", title: "Play", heading: "Play", Step: PlayStep },
  { name: "results", title: "Results", heading: "Results", Step: ResultsStep },
];

export function Session() {
  const [, wanted] = useRoute();
  const at = Math.max(
    STEPS.findIndex(({ name }) => name === wanted),
    0,
  );
  const { heading, Step } = STEPS[at]!;
  const [before, next] = [STEPS[at - 1], STEPS[at + 1]];
  const setup = useSetup();
  useAwaitedRun(setup.draft);
  const { games, services } = useLive();
  const chosen: Record<string, string | null> = {
    subject: setup.draft.subject ?? "Anonymous",
    signal: setup.sources.map(({ driver }) => driver).join(", "),
    game: titleOf(setup.draft.game, games.data),
    model: setup.draft.model,
  };
  const top = useRef<HTMLHeadingElement>(null);
  useEffect(() => top.current?.focus(), [at]);
  return (
    <div className="session">
      <nav aria-label="Steps">
        {STEPS.map(({ name, title }, number) => (
          <a key={name} href={link("session", name)} aria-current={number === at ? "step" : undefined}>
            <strong>{title}</strong> <small>{chosen[name]}</small>
          </a>
        ))}
      </nav>
      <div className="step stack" key={at}>
        <h1 ref={top} tabIndex={-1}>
          {heading}
        </h1>
        <Alert>{!services.error && setup.error}</Alert>
        <Step {...setup} />
      </div>
      <footer className="row">
        {before && (
          <a className="button" href={link("session", before.name)}>
            Back
          </a>
        )}
        <span className="grow" />
        {next && (
          <a className="button primary" href={link("session", next.name)}>
            Next: {next.title}
          </a>
        )}
      </footer>
    </div>
  );
}

/** A finished calibration's model is chosen, and a finished game leads to its results. */
function useAwaitedRun({ awaited, calibration }: Draft): void {
  const { state = "running", model = null } = useRun(awaited) ?? {};
  useEffect(() => {
    if (state === "running") return;
    change({ awaited: null });
    if (state !== "finished") return;
    if (awaited === calibration) change({ model });
    else go("session", "results");
  }, [awaited, calibration, state, model]);
}
