import { useEffect, useEffectEvent, useState } from "react";
import { path, post } from "../../lib/api.ts";
import { useAction, useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { Card, Select } from "../parts.tsx";
import type { Job, Model, Recording, Scenario } from "../types.ts";
import { JobView } from "./JobView.tsx";

interface Props {
  model: Model;
  /** Cross-validate without being asked. */
  atOnce?: boolean;
}

/** A model's accuracy, never measured on trials that it learnt. */
export function Accuracy(props: Props) {
  const { data, error } = useLoaded<{ scenario: Scenario }>(path`/models/${props.model.name}`);
  if (!data) return <Alert>{error}</Alert>;
  if (Object.values(data.scenario.nodes).some(({ type }) => type.endsWith("epochs"))) return <Measures {...props} />;
  return (
    <p className="notice">This model classifies no trials, so it has no accuracy. The game's result is its test.</p>
  );
}

function Measures({ model, atOnce = false }: Props) {
  const jobs = useLoaded<Job[]>("/jobs");
  const recordings = useLoaded<Recording[]>("/recordings").data ?? [];
  const unseen = recordings.filter(({ name }) => !model.recordings.includes(name));
  const [other, setOther] = useState("");
  const { error, attempt } = useAction();
  const hasOrigin = model.recordings.length > 0;

  // An older job measured another model of the same name.
  const since = Date.parse(model.date ?? "") || 0;
  const latest = (action: string) =>
    jobs.data?.find(
      ({ request, date }) => request.model === model.name && request.action === action && Date.parse(date) >= since,
    );
  const [validation, test] = [latest("evaluate"), latest("test")];
  const begin = (request: object) => attempt(() => post("/jobs", { model: model.name, ...request }).then(jobs.reload));
  const validate = () => begin({ action: "evaluate", recordings: model.recordings, splits: ["within-run"] });
  const isDue = atOnce && hasOrigin && jobs.data !== undefined && !validation;
  const onDue = useEffectEvent(validate);
  useEffect(() => (isDue ? onDue() : undefined), [isDue]);

  return (
    <>
      <Alert>{error ?? jobs.error}</Alert>
      <Card
        title="Cross-validated"
        tools={hasOrigin && <button onClick={validate}>{validation ? "Measure again" : "Measure"}</button>}
      >
        <p className="faint">
          {hasOrigin
            ? "The later trials of its calibration, scored by models with its settings that learnt only the earlier ones."
            : "No recording of this model's calibration is known, so it cannot be cross-validated. Test it on a recording."}
        </p>
        {validation && <JobView key={validation.id} id={validation.id} />}
      </Card>
      <Card title="On another recording">
        <div className="row ends">
          <div className="grow">
            <Select
              label={hasOrigin ? "Recording" : "A recording that it was not trained on"}
              value={other}
              options={[
                ["", unseen.length > 0 ? "Choose…" : "There is no other yet"],
                ...unseen.map(({ name }) => name),
              ]}
              onChange={setOther}
            />
          </div>
          <button disabled={!other} onClick={() => begin({ action: "test", recordings: [other] })}>
            Test
          </button>
        </div>
        {test && <p className="faint">On {test.request.recordings.join(", ")}:</p>}
        {test && <JobView key={test.id} id={test.id} />}
      </Card>
    </>
  );
}
