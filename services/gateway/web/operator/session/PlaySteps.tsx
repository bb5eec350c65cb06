import { useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { go, link } from "../../lib/route.ts";
import { useLive, useRun } from "../../shell/live.tsx";
import { Card, Facts, Stat, Warnings } from "../parts.tsx";
import type { Model, Run } from "../types.ts";
import { describe, percent, titleOf } from "../words.ts";
import { change, chooseSubject } from "./draft.ts";
import { RunPanel } from "./RunPanel.tsx";
import { playRequest, scenarioSettings, type Setup } from "./setup.ts";

export function PlayStep(setup: Setup) {
  const { draft, sources, plan } = setup;
  const { games } = useLive();
  const run = useRun(draft.play);
  const model = useLoaded<Model[]>("/models").data?.find(({ name }) => name === draft.model);
  const request = playRequest(setup);
  const leftOut = Object.keys(scenarioSettings(setup, false)).filter((key) => !(key in Object(request.settings)));
  const warnings = [
    model?.subject && model.subject !== draft.subject && `The model was trained on another subject, ${model.subject}.`,
    sources.some(({ settings }) => model?.recordings.includes(String(settings.file))) &&
      "The model learnt from this very recording, so the result will flatter it.",
  ];
  return (
    <Card title={titleOf(draft.game, games.data)}>
      <Facts
        of={{
          subject: draft.subject ?? "Anonymous",
          source: sources.map(({ driver }) => driver),
          model: draft.model ?? "None",
          settings: Object.keys(Object(request.settings)).length > 0 ? request.settings : "The defaults",
          ...(leftOut.length > 0 && { taken_from_the_model: leftOut }),
          recorded: draft.record,
        }}
      />
      <Warnings of={warnings.filter((text) => typeof text === "string")} />
      {plan && (
        <RunPanel
          label="Start the game"
          request={request}
          run={run}
          onStarted={(id) => change({ play: id, awaited: id })}
        />
      )}
    </Card>
  );
}

export function ResultsStep({ draft }: Setup) {
  const { runs, games } = useLive();
  const run = useRun(draft.play);
  const earlier = runs.data?.filter(
    ({ id, game, subject }) => game && subject === draft.subject && id !== draft.play && id !== draft.calibration,
  );
  return (
    <>
      {run ? (
        <Card title={titleOf(run.game, games.data)}>
          <Outcome run={run} />
          <div className="row">
            <a className="button primary" href={link("session", "play")}>
              Play again
            </a>
            <a className="button" href={link("session", "game")}>
              Another game
            </a>
            <button
              onClick={() => {
                chooseSubject(null);
                go("session", "subject");
              }}
            >
              Next subject
            </button>
            <span className="grow" />
            {run.recording && <a href={link("recordings", run.recording)}>The recording</a>}
            {run.model && <a href={link("models", run.model)}>The model that it trained</a>}
          </div>
        </Card>
      ) : (
        runs.data && <p className="notice">There are no results yet. Go back and start the game.</p>
      )}
      {earlier && earlier.length > 0 && (
        <Card title="This subject's other runs">
          <table>
            <tbody>
              {earlier.map((other) => (
                <tr key={other.id}>
                  <th scope="row">{other.id}</th>
                  <td>{titleOf(other.game, games.data)}</td>
                  <td>{describe(other)}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </Card>
      )}
    </>
  );
}

function Outcome({ run }: { run: Run }) {
  const { success_rate: rate, ...rest } = run.result ?? {};
  return (
    <>
      {run.state === "failed" ? <Alert>{run.error}</Alert> : run.state !== "finished" && <p>{describe(run)}</p>}
      <div className="beside">
        {typeof rate === "number" && (
          <Stat label="Success rate" value={percent(rate)}>
            <progress value={rate} aria-hidden="true" />
          </Stat>
        )}
        <Facts of={{ ...rest, subject: run.subject ?? "Anonymous", run: run.id, seed: run.seed }} />
      </div>
      <Warnings of={run.problems} />
    </>
  );
}
