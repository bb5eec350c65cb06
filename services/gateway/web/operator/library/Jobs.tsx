import { useEffect } from "react";
import { path, remove } from "../../lib/api.ts";
import { useAction, useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { link, useRoute } from "../../lib/route.ts";
import { Card, DeleteButton, Facts } from "../parts.tsx";
import type { Job } from "../types.ts";
import { counted, when } from "../words.ts";
import { isOver, JobView } from "./JobView.tsx";

const REFRESH_MS = 2000;
const NOUNS = { evaluate: "Evaluation", train: "Training", test: "Test" };

const titleOf = ({ request }: Job): string => `${NOUNS[request.action]} of ${request.scenario ?? request.model}`;

export function Jobs() {
  const [, opened] = useRoute();
  const { data, error, reload } = useLoaded<Job[]>("/jobs");
  useEffect(() => {
    const timer = data?.every(isOver) === false ? setTimeout(reload, REFRESH_MS) : undefined;
    return () => clearTimeout(timer);
  }, [data, reload]);
  const deletion = useAction();
  const job = data?.find(({ id }) => id === opened) ?? data?.[0];
  const end = (id: string) => deletion.attempt(() => remove(path`/jobs/${id}`).then(reload));
  return (
    <div className="page">
      <h1>Jobs</h1>
      <Alert>{deletion.error ?? error}</Alert>
      {data?.length === 0 && (
        <p className="notice">
          Evaluations and trainings are kept here. Begin one from the <a href={link("recordings")}>recordings</a>.
        </p>
      )}
      <div className="beside">
        <nav className="choices scrolls" aria-label="Jobs">
          {data?.map((entry) => (
            <a
              key={entry.id}
              className="choice"
              href={link("jobs", entry.id)}
              aria-current={entry === job || undefined}
            >
              <strong>{titleOf(entry)}</strong> <small>{`${entry.state} · ${when(entry.date)}`}</small>
            </a>
          ))}
        </nav>
        {job && (
          <Card
            key={job.id}
            title={titleOf(job)}
            tools={
              isOver(job) ? (
                <DeleteButton what="job" onDelete={() => end(job.id)} />
              ) : (
                <button onClick={() => end(job.id)}>Cancel</button>
              )
            }
          >
            <Facts
              of={{
                [counted(job.request.recordings.length, "recording")]: job.request.recordings,
                settings: job.request.settings,
              }}
            />
            <JobView id={job.id} onEnded={reload} />
          </Card>
        )}
      </div>
    </div>
  );
}
