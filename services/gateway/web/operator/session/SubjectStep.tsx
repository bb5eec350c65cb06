import { type SubmitEvent, useState } from "react";
import { path, put, remove } from "../../lib/api.ts";
import { useAction, useLoaded } from "../../lib/hooks.ts";
import { Alert } from "../../lib/notices.tsx";
import { Card, DeleteButton, Select } from "../parts.tsx";
import { chooseSubject } from "./draft.ts";
import type { Setup } from "./setup.ts";
import { SourceCards } from "./SourceCards.tsx";

export function SubjectStep(setup: Setup) {
  return (
    <div className="beside">
      <SubjectCard subject={setup.draft.subject} />
      <div className="stack">
        <SourceCards {...setup} />
      </div>
    </div>
  );
}

function SubjectCard({ subject }: { subject: string | null }) {
  const subjects = useLoaded<{ name: string }[]>("/subjects");
  const names = subjects.data?.map(({ name }) => name) ?? [];
  const [typed, setTyped] = useState("");
  const { error, attempt } = useAction();

  function add(event: SubmitEvent) {
    event.preventDefault();
    attempt(async () => {
      const name = typed.trim().normalize();
      if (/^\.*$/.test(name)) throw new Error("A subject needs a name. Type one, or a code such as S01.");
      if (!names.includes(name)) await put(path`/subjects/${name}`); // It would wipe the notes of a known one.
      chooseSubject(name);
      setTyped("");
      subjects.reload();
    });
  }

  async function forget(name: string) {
    await remove(path`/subjects/${name}`);
    chooseSubject(null);
    subjects.reload();
  }

  return (
    <Card title="Subject">
      <Select
        label="Known subjects"
        value={subject ?? ""}
        options={[["", "Anonymous"], ...new Set([...names, ...(subject ? [subject] : [])])]}
        onChange={(name) => chooseSubject(name || null)}
      />
      <form className="row ends" onSubmit={add}>
        <label className="field grow">
          <span>New subject</span>
          <input value={typed} placeholder="A name or a code" onChange={({ target }) => setTyped(target.value)} />
        </label>
        <button>Add</button>
      </form>
      <Alert>{error}</Alert>
      {subject !== null && (
        <>
          <Notes key={subject} subject={subject} />
          <div className="row">
            <DeleteButton what="subject" onDelete={() => attempt(() => forget(subject))} />
            <small>Recordings and models stay.</small>
          </div>
        </>
      )}
    </Card>
  );
}

function Notes({ subject }: { subject: string }) {
  const route = path`/subjects/${subject}`;
  const stored = useLoaded<{ notes: string }>(route);
  const { error, attempt } = useAction();
  return (
    <>
      {stored.data && (
        <label className="field">
          <span>Notes</span>
          <textarea
            rows={4}
            maxLength={10_000}
            defaultValue={stored.data.notes}
            onBlur={({ target }) => {
              const notes = target.value;
              if (notes !== stored.data?.notes) attempt(() => put(route, { notes }).then(stored.reload));
            }}
          />
        </label>
      )}
      <Alert>{stored.error ?? error}</Alert>
    </>
  );
}
