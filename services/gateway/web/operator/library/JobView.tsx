import { useEffect, useState } from "react";
import { API, path } from "../../lib/api.ts";
import { useLoaded } from "../../lib/hooks.ts";
import { Alert, Busy } from "../../lib/notices.tsx";
import { link } from "../../lib/route.ts";
import { ProgressBar, Stat, Warnings } from "../parts.tsx";
import type { Figures, Job, JobResult } from "../types.ts";
import { percent } from "../words.ts";
import { verdictOn } from "./verdict.ts";

const REFRESH_MS = 500;

export const isOver = ({ state }: Job): boolean => state === "finished" || state === "failed";

/** Follows a job, and shows what it found. */
export function JobView({ id, onEnded }: { id: string; onEnded?: () => void }) {
  const [ended, setEnded] = useState<Job>();
  const { data, error } = useLoaded<Job>(ended ? null : path`/jobs/${id}`, REFRESH_MS);
  if (data && isOver(data) && !ended) setEnded(data);
  useEffect(() => ended && onEnded?.(), [ended, onEnded]);
  if (!ended) {
    if (error) return <Alert>{error}</Alert>;
    return data?.progress ? <ProgressBar {...data.progress} /> : data && <Busy>Waiting for the job before it…</Busy>;
  }
  const report = API + path`/jobs/${id}/report`;
  return (
    <>
      <Alert>{ended.error}</Alert>
      {ended.model && (
        <p role="status">
          The model is trained: <a href={link("models", ended.model)}>{ended.model}</a>
        </p>
      )}
      {ended.result?.results && <Findings {...ended.result} />}
      {ended.result?.summary && (
        <div className="row">
          <a className="button" href={report} target="_blank" rel="noopener">
            Open the report
          </a>
          <a className="button" href={report} download={`evaluation-${id}.html`}>
            Download the report
          </a>
        </div>
      )}
    </>
  );
}

function Findings({ summary, results = [], notes = [] }: JobResult) {
  const rows =
    summary?.map((row) => ({ ...row, name: `${row.split}: ${row.decoder}` })) ??
    results.map((row) => ({ ...row, name: row.recording }));
  const trials = results.reduce((sum, { n_test }) => sum + n_test, 0);
  return (
    <>
      {rows.length === 1 && <Headline figures={rows[0]!} trials={trials} />}
      {rows.length > 1 && (
        <table>
          <thead>
            <tr>
              <th>{summary ? "Split and decoder" : "Recording"}</th>
              <th className="number">AUC</th>
              <th className="number">Balanced accuracy</th>
            </tr>
          </thead>
          <tbody>
            {rows.map(({ name, auc, balanced_accuracy }) => (
              <tr key={name}>
                <th scope="row">{name}</th>
                <td className="number">{auc.toFixed(3)}</td>
                <td className="number">{percent(balanced_accuracy)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <Warnings of={notes} />
    </>
  );
}

function Headline({ figures, trials }: { figures: Figures; trials: number }) {
  const { auc, balanced_accuracy, roc, by_repetitions } = figures;
  const { tone, text } = verdictOn(auc, trials, by_repetitions !== undefined);
  const curve = roc.map((height, at) => `${(100 * at) / (roc.length - 1)},${100 - 100 * height}`);
  const three = by_repetitions?.find(({ repetitions }) => repetitions === 3);
  return (
    <>
      <p role="status" className={`dot ${tone}`}>
        {text}
      </p>
      <div className="stats">
        <Stat label="AUC" value={auc.toFixed(2)}>
          <small>0.50 is chance, and 1.00 is perfect.</small>
        </Stat>
        <Stat label="Balanced accuracy" value={percent(balanced_accuracy)}>
          <small>Of {trials} single trials that were held out.</small>
        </Stat>
        {three && (
          <Stat label="Selections right" value={percent(three.accuracy)}>
            <small>After three repetitions; an estimate.</small>
          </Stat>
        )}
        <figure className="stat">
          <figcaption>ROC curve</figcaption>
          <svg
            className="roc"
            viewBox="0 0 100 100"
            preserveAspectRatio="none"
            role="img"
            aria-label="True against false positives"
          >
            <polygon points={`0,100 ${curve.join(" ")} 100,100`} />
            <path d="M0 100 100 0" />
          </svg>
        </figure>
      </div>
    </>
  );
}
