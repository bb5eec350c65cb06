import { useEffect } from "react";
import { useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { link } from "../../lib/route.ts";
import { useRun } from "../../shell/live.tsx";
import { Card, Choice } from "../parts.tsx";
import type { Model } from "../types.ts";
import { when } from "../words.ts";
import { change } from "./draft.ts";
import { RunPanel } from "./RunPanel.tsx";
import { calibrationRequest, type Setup } from "./setup.ts";

export function ModelStep(setup: Setup) {
  const { draft, plan, isRecorded } = setup;
  const { data = [], error, reload } = useLoaded<Model[]>("/models");
  const calibration = useRun(draft.calibration);
  useEffect(reload, [reload, draft.model]);
  if (!plan) return null;
  if (!plan.scenario) return <p className="notice">This game needs no model. Go on.</p>;

  const isOwn = (model: Model) => Number(model.subject === draft.subject);
  const models = data
    .filter(({ scenario }) => scenario === plan.scenario?.name)
    .toSorted((a, b) => isOwn(b) - isOwn(a) || (b.date ?? "").localeCompare(a.date ?? ""));
  return (
    <div className="halves">
      <Card title="Calibrate">
        {plan.calibration_only && !isRecorded ? (
          <>
            <p className="faint">
              The game shows the subject what to attend to, and a model is trained on their response.
            </p>
            <RunPanel
              label="Calibrate now"
              request={calibrationRequest(setup)}
              run={calibration}
              onStarted={(id) => change({ calibration: id, awaited: id })}
            />
            {calibration?.state === "finished" && calibration.model === draft.model && (
              <p className="dot good" role="status">
                Calibrated. The new model is chosen.
              </p>
            )}
          </>
        ) : (
          <p className="faint">With no model, this game begins with whatever calibration it needs.</p>
        )}
      </Card>
      <Card title="Model to play with" tools={<a href={link("models")}>Upload a model</a>}>
        <Alert>{error}</Alert>
        <div className="choices" role="radiogroup" aria-label="Models">
          <Choice group="model" title="None" checked={draft.model === null} onChoose={() => change({ model: null })}>
            The game calibrates first if it must, and goes straight on.
          </Choice>
          {models.map(({ name, subject, date }) => (
            <Choice
              key={name}
              group="model"
              title={name}
              checked={draft.model === name}
              onChoose={() => change({ model: name })}
            >
              {[subject ?? "No subject", date && when(date)].filter(Boolean).join(" · ")}
            </Choice>
          ))}
        </div>
      </Card>
    </div>
  );
}
