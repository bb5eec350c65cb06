// What a scenario runs on.

import { useId } from "react";
import { useLoaded } from "../lib/hooks.ts";
import { Alert } from "../lib/notices.tsx";
import { type Schema, SchemaForm } from "../lib/SchemaForm.tsx";
import { Dialog } from "./Dialog.tsx";
import { useEditor } from "./editor.ts";
import { type Scenario, streamsOf } from "./scenario.ts";
import { type Setup, update } from "./workspace.ts";

interface Named {
  name: string;
}

interface Driver extends Named {
  description: string;
  settings: Schema;
  recorded: boolean;
}

export const sourcesOf = (setup: Setup, scenario: Scenario): Setup["sources"] =>
  streamsOf(scenario).map((_, index) => setup.sources[index] ?? { driver: "simulator", settings: {} });

export function SetupDialog({ onClose }: { onClose: () => void }) {
  const { tab, scenario } = useEditor();
  const { setup } = tab;
  const drivers = useLoaded<Driver[]>("/sources");
  const games = useLoaded<Named[]>("/games");
  const models = useLoaded<Named[]>("/models");
  const sources = sourcesOf(setup, scenario);
  const isReplay = sources.some(({ driver }) => driver === "replay");
  const files = useLoaded<Named[]>(isReplay ? "/recordings" : null);
  const change = (fields: Partial<Setup>) => update(tab.id, { setup: { ...setup, ...fields } });

  return (
    <Dialog title="What to run it on" onClose={onClose}>
      <Alert>{drivers.error ?? games.error ?? models.error ?? files.error}</Alert>
      {sources.map(({ driver, settings }, index) => {
        const set = (fields: object) => change({ sources: sources.with(index, { driver, settings, ...fields }) });
        const about = drivers.data?.find(({ name }) => name === driver);
        return (
          <div key={index} className="stack">
            <div className="fields">
              <Choice
                label={sources.length > 1 ? `Source of p${index + 1}` : "Source"}
                value={driver}
                options={drivers.data}
                hint={about?.description}
                onChange={(name) => set({ driver: name, settings: {} })}
              />
              {about?.recorded && (
                <Choice
                  label="Recording"
                  none="Choose…"
                  value={settings.file as string | undefined}
                  options={files.data}
                  hint="Upload others on the Recordings page."
                  onChange={(file) => set({ settings: { ...settings, file } })}
                />
              )}
            </div>
            {about && (
              <details>
                <summary>Settings of {driver}</summary>
                <SchemaForm schema={about.settings} values={settings} onChange={(next) => set({ settings: next })} />
              </details>
            )}
          </div>
        );
      })}
      <div className="fields">
        <Choice
          label="Game"
          none="none"
          value={setup.game}
          options={games.data}
          hint="It gives the stimuli and calibrates, at its own pace."
          onChange={(game) => change({ game })}
        />
        <Choice
          label="Model"
          none="none: train in the run"
          value={setup.model}
          options={models.data}
          hint="What the learners start with."
          onChange={(model) => change({ model })}
        />
      </div>
      <label className="row">
        <input type="checkbox" checked={setup.record} onChange={({ target }) => change({ record: target.checked })} />
        Record the run
      </label>
      <form method="dialog">
        <button className="primary">Done</button>
      </form>
    </Dialog>
  );
}

interface ChoiceProps {
  label: string;
  value?: string;
  options?: Named[];
  none?: string;
  hint?: string;
  onChange: (name?: string) => void;
}

function Choice({ label, value = "", options = [], none, hint, onChange }: ChoiceProps) {
  const id = useId();
  const names = [...new Set([...options.map(({ name }) => name), value])].filter(Boolean);
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select id={id} value={value} onChange={({ target }) => onChange(target.value || undefined)}>
        {none && <option value="">{none}</option>}
        {names.map((name) => (
          <option key={name} value={name}>
            {name}
          </option>
        ))}
      </select>
      <small>{hint}</small>
    </div>
  );
}
