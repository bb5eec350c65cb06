import { API, path, remove } from "../../lib/api.ts";
import { useAction, useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { go, link, useRoute } from "../../lib/route.ts";
import type { Values } from "../../lib/schema.ts";
import { Card, DeleteButton, Facts } from "../parts.tsx";
import type { Model } from "../types.ts";
import { when } from "../words.ts";
import { Accuracy } from "./Accuracy.tsx";
import { UploadHeader } from "./Upload.tsx";

export function Models() {
  const [, opened] = useRoute();
  const { data, error, reload } = useLoaded<Model[]>("/models");
  const model = data?.find(({ name }) => name === opened);
  const newestFirst = data?.toSorted((a, b) => (b.date ?? "").localeCompare(a.date ?? ""));
  return (
    <div className="page">
      <UploadHeader
        title="Models"
        taken={data?.map(({ name }) => name) ?? []}
        nameOf={(file) => file.name.replace(/(?<=.)\.model$/i, "")}
        routeOf={(name) => path`/models/${name}`}
        onStored={(name) => {
          reload();
          go("models", name);
        }}
      />
      <Alert>{error}</Alert>
      {data?.length === 0 && (
        <p className="notice">There are none yet. Calibrate in a session, train on recordings, or upload a model.</p>
      )}
      <div className="beside">
        <nav className="choices scrolls" aria-label="Models">
          {newestFirst?.map(({ name, scenario, subject, date }) => (
            <a key={name} className="choice" href={link("models", name)} aria-current={name === opened || undefined}>
              <strong>{name}</strong>{" "}
              <small>{[scenario ?? "damaged", subject, date && when(date)].filter(Boolean).join(" · ")}</small>
            </a>
          ))}
        </nav>
        {model && <Details key={model.name} model={model} onDeleted={reload} />}
        {!model && Boolean(data?.length) && (
          <p className="notice">Open a model to see its settings and its accuracy.</p>
        )}
      </div>
    </div>
  );
}

function Details({ model, onDeleted }: { model: Model; onDeleted: () => void }) {
  const route = path`/models/${model.name}`;
  const { data, error } = useLoaded<{ settings: Values; ch_names: string[]; sfreq: number }>(route);
  const deletion = useAction();
  const tools = (
    <>
      <a className="button" href={`${API}${route}/file`} download>
        Download
      </a>
      <DeleteButton what="model" onDelete={() => deletion.attempt(() => remove(route).then(onDeleted))} />
    </>
  );
  return (
    <div className="stack">
      <Card title={model.name} tools={tools}>
        <Alert>{deletion.error ?? error}</Alert>
        {data && (
          <Facts
            of={{
              scenario: model.scenario,
              settings: data.settings,
              [`channels (${data.ch_names.length})`]: `${data.ch_names.join(", ")} at ${data.sfreq} Hz`,
              learnt_from: model.recordings.length > 0 ? model.recordings : "Not known",
            }}
          />
        )}
      </Card>
      {data && <Accuracy model={model} />}
    </div>
  );
}
