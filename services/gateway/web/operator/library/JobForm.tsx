import { type ReactNode, useState } from "react";
import { path, post } from "../../lib/api.ts";
import { useAction, useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { go } from "../../lib/route.ts";
import type { Values } from "../../lib/schema.ts";
import { Card, Select, Tick } from "../parts.tsx";
import { ScenarioForm } from "../ScenarioForm.tsx";
import type { Job, Scenario } from "../types.ts";
import { counted } from "../words.ts";

interface Props {
  recordings: string[];
  /** The settings for reading them. */
  reading: Values;
  children: ReactNode;
}

export function JobForm({ recordings, reading, children }: Props) {
  const scenarios = useLoaded<{ name: string }[]>("/scenarios");
  const [chosen, setChosen] = useState({ name: "p300", settings: {} as Values });
  const scenario = useLoaded<Scenario>(path`/scenarios/${chosen.name}`);
  const [compares, setCompares] = useState(false);
  const [modelName, setModelName] = useState("");
  const { busy, error, attempt } = useAction();
  const decoder = scenario.data?.parameters?.decoder;

  function begin(request: Values, settings: Values) {
    const job = { ...request, recordings, scenario: chosen.name, settings: { ...reading, ...settings } };
    attempt(async () => go("jobs", (await post<Job>("/jobs", job)).id));
  }

  function evaluate() {
    // An evaluation that names no decoder compares them all.
    const only = compares ? undefined : (chosen.settings.decoder ?? decoder?.default);
    begin({ action: "evaluate" }, { ...chosen.settings, decoder: only });
  }

  return (
    <Card title={`Evaluate or train on ${counted(recordings.length, "recording")}`}>
      <Select
        label="Scenario"
        value={chosen.name}
        options={scenarios.data?.map(({ name }) => name) ?? []}
        onChange={(name) => setChosen({ name, settings: {} })}
      />
      {scenario.data && (
        <ScenarioForm
          scenario={scenario.data}
          values={chosen.settings}
          onChange={(settings) => setChosen({ ...chosen, settings })}
        />
      )}
      {children}
      <div className="row parted">
        <button className="primary" aria-disabled={busy} onClick={evaluate}>
          Evaluate
        </button>
        {decoder && (
          <Tick checked={compares} onChange={setCompares}>
            Compare all decoders
          </Tick>
        )}
      </div>
      <div className="row">
        <button
          aria-disabled={busy}
          onClick={() => begin({ action: "train", name: modelName.trim() || undefined }, chosen.settings)}
        >
          Train a model
        </button>
        <input
          className="grow"
          aria-label="The model's name"
          placeholder="Its name, if you wish"
          onChange={({ target }) => setModelName(target.value)}
        />
      </div>
      <Alert>{error ?? scenario.error}</Alert>
    </Card>
  );
}
