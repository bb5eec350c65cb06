import { useState } from "react";
import { path } from "../../lib/api.ts";
import { useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { go, link, useRoute } from "../../lib/route.ts";
import type { Values } from "../../lib/schema.ts";
import { useLive } from "../../shell/live.tsx";
import { PartOfForm } from "../session/SourceCards.tsx";
import type { Driver, Recording } from "../types.ts";
import { size, titleOf, when } from "../words.ts";
import { JobForm } from "./JobForm.tsx";
import { RecordingDetails } from "./RecordingDetails.tsx";
import { UploadHeader } from "./Upload.tsx";

const ROWS_SHOWN = 200;

export function Recordings() {
  const [, opened] = useRoute();
  const { games } = useLive();
  const { data, error, reload } = useLoaded<Recording[]>("/recordings");
  const [search, setSearch] = useState("");
  const [ticked, setTicked] = useState<string[]>([]);
  const [reading, setReading] = useState<Values>({});
  const recording = data?.find(({ name }) => name === opened);
  const chosen = ticked.length > 0 ? ticked : recording ? [recording.name] : [];
  const found = (data ?? []).filter(({ name, subject, game }) =>
    [name, subject, titleOf(game, games.data)].join(" ").toLowerCase().includes(search.toLowerCase()),
  );
  return (
    <div className="page">
      <UploadHeader
        title="Recordings"
        taken={data?.map(({ name }) => name) ?? []}
        nameOf={(file) => file.name}
        routeOf={(name) => path`/recordings/${name}`}
        onStored={(name) => {
          reload();
          go("recordings", name);
        }}
      />
      <Alert>{error}</Alert>
      <div className="halves">
        <div className="stack">
          <div className="card stack">
            <input
              type="search"
              aria-label="Search"
              placeholder="Search by name, subject or game"
              onChange={({ target }) => setSearch(target.value)}
            />
            <div className="scrolls list">
              <table aria-label="Recordings">
                <thead>
                  <tr>
                    <th>
                      <span className="unseen">Chosen</span>
                    </th>
                    <th>Name</th>
                    <th>Date</th>
                    <th className="number">Size</th>
                  </tr>
                </thead>
                <tbody>
                  {found.slice(0, ROWS_SHOWN).map(({ name, subject, game, run, date, size: bytes }) => (
                    <tr key={name} aria-current={name === opened || undefined}>
                      <td>
                        <input
                          type="checkbox"
                          aria-label={`Choose ${name}`}
                          checked={ticked.includes(name)}
                          onChange={({ target }) =>
                            setTicked(target.checked ? [...ticked, name] : ticked.filter((other) => other !== name))
                          }
                        />
                      </td>
                      <th scope="row">
                        <a href={link("recordings", name)}>{run ?? name}</a>
                        {run && <small>{`${subject ?? "Anonymous"} · ${titleOf(game, games.data)}`}</small>}
                      </th>
                      <td>{when(date)}</td>
                      <td className="number">{size(bytes)}</td>
                    </tr>
                  ))}
                </tbody>
              </table>
            </div>
            {data?.length === 0 && (
              <p className="faint">There are none yet. Every run is recorded here, and you can upload EEG files.</p>
            )}
            {found.length > ROWS_SHOWN && (
              <small>
                These are the newest {ROWS_SHOWN} of {found.length}. Search to find the others.
              </small>
            )}
          </div>
          {recording && <RecordingDetails key={recording.name} recording={recording} reading={reading} />}
        </div>
        {chosen.length > 0 ? (
          <JobForm recordings={chosen} reading={reading}>
            <ReadingForm values={reading} onChange={setReading} />
          </JobForm>
        ) : (
          <p className="notice">Open a recording, or tick several, to evaluate decoders or train a model on them.</p>
        )}
      </div>
    </div>
  );
}

/** The driver that plays recordings takes the same settings as any other reader. */
function ReadingForm({ values, onChange }: { values: Values; onChange: (values: Values) => void }) {
  const schema = useLoaded<Driver[]>("/sources").data?.find(({ recorded }) => recorded)?.settings;
  return (
    <details>
      <summary>How to read the files: event names, rate, unit</summary>
      {schema && <PartOfForm schema={schema} values={values} has={(key) => key !== "file"} onChange={onChange} />}
    </details>
  );
}
