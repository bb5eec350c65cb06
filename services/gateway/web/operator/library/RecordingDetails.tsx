import { useEffect, useState } from "react";
import { API, path, post } from "../../lib/api.ts";
import { useAction, useLoaded } from "../../lib/hooks.ts";
import { Alert, Busy } from "../../lib/notices.tsx";
import { go } from "../../lib/route.ts";
import type { Schema, Values } from "../../lib/schema.ts";
import { SchemaForm } from "../../lib/SchemaForm.tsx";
import { Card, Facts, Warnings } from "../parts.tsx";
import { chooseSource } from "../session/draft.ts";
import type { Model, Recording } from "../types.ts";
import { duration, plain } from "../words.ts";

const TYPING_MS = 1000;
const CHANGES_SHOWN = 10;

interface Info {
  sfreq: number | null;
  ch_names: string[];
  n_samples: number;
  events: Record<string, number>;
  meanings?: Record<string, string>;
  notes: string[];
}

type Counts = Record<"recorded" | "replayed" | "changed", number>;

interface Comparison extends Record<"decisions" | "controls" | "scores", Counts> {
  match: boolean;
  changes: { type: string; time: number; recorded: Values | null; replayed: Values | null }[];
  notes: string[];
}

export function RecordingDetails({ recording, reading }: { recording: Recording; reading: Values }) {
  const { name, run } = recording;
  const route = path`/recordings/${name}`;
  const { data: info, error } = useLoaded<Info>(`${route}?${useSettledQuery(reading)}`);
  const tools = (
    <>
      <a className="button" href={`${API}${route}/file`} download>
        Download
      </a>
      <button
        onClick={() => {
          chooseSource(0, { driver: "replay", settings: { ...reading, file: name } });
          go("session");
        }}
      >
        Use as the source
      </button>
    </>
  );
  return (
    <Card title={run ?? name} tools={tools}>
      <Alert>{error}</Alert>
      {!info && !error && <Busy>Reading the file…</Busy>}
      {info && (
        <Facts
          of={{
            length: info.sfreq && `${duration(info.n_samples / info.sfreq)} at ${Number(info.sfreq.toFixed(3))} Hz`,
            [`channels (${info.ch_names.length})`]: info.ch_names,
            events: Object.entries(info.events).map(([event, count]) => `${named(event, info)}\u00a0×\u00a0${count}`),
          }}
        />
      )}
      <Warnings of={info?.notes ?? []} />
      {/* Only after the facts, which would push its button from under the pointer. */}
      {run && (info || error) && <Replay route={route} />}
    </Card>
  );
}

/** A file's own name for an event is shown too, for that is what gets a role. */
function named(event: string, { meanings }: Info): string {
  const meaning = meanings?.[event] ?? event;
  return meaning === event || Number(event) > 255 ? meaning : `${event} (${meaning})`;
}

/** Each reading costs a process, so it waits for the typing to end. */
function useSettledQuery(settings: Values): string {
  const { events_file: _, ...reading } = settings; // The recorder opens one file only.
  const pairs = Object.entries(reading).map(([key, value]) => [key, JSON.stringify(value)]);
  const query = new URLSearchParams(pairs).toString();
  const [settled, setSettled] = useState(query);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(query), TYPING_MS);
    return () => clearTimeout(timer);
  }, [query]);
  return settled;
}

function Replay({ route }: { route: string }) {
  const models = useLoaded<Model[]>("/models").data?.map(({ name }) => name) ?? [];
  const [changes, setChanges] = useState<Values>({});
  const [comparison, setComparison] = useState<Comparison>();
  const { busy, error, attempt } = useAction();
  const schema: Schema = {
    properties: {
      model: { enum: [null, ...models], default: null, description: "In place of the run's own." },
      settings: { type: "object", default: null, description: "The scenario's, such as {band: [1, 12]}." },
    },
  };
  return (
    <>
      <h3>Replay</h3>
      <p className="faint">Computes the run's decisions again. Change something to see what would have been decided.</p>
      <SchemaForm schema={schema} values={changes} onChange={setChanges} />
      <div className="row">
        <button
          aria-disabled={busy}
          onClick={() => attempt(() => post<Comparison>(`${route}/replay`, changes).then(setComparison))}
        >
          Replay
        </button>
      </div>
      <Alert>{error}</Alert>
      {busy && <Busy>Replaying…</Busy>}
      {comparison && !busy && !error && <Compared {...comparison} />}
    </>
  );
}

function Compared({ match, decisions, controls, scores, changes, notes }: Comparison) {
  const kinds = Object.entries({ decisions, controls, scores }).filter(
    ([, count]) => count.recorded + count.replayed > 0,
  );
  return (
    <>
      <p role="status" className={match ? "dot good" : "dot warn"}>
        {match ? "The replay matches the run." : "The replay differs from the run."}
      </p>
      <Facts of={Object.fromEntries(kinds)} />
      {changes.slice(0, CHANGES_SHOWN).map(({ type, time, recorded, replayed }, at) => (
        <small key={at}>{`${time.toFixed(2)} s, ${type}: ${plain(recorded)} → ${plain(replayed)}`}</small>
      ))}
      <Warnings of={notes} />
    </>
  );
}
