// The open scenarios, and opening, saving, importing and exporting them.

import { type FormEvent, useEffect, useMemo, useRef, useState } from "react";
import { path, put, remove } from "../lib/api.ts";
import { useAction, useLoaded } from "../lib/hooks.ts";
import { Alert } from "../lib/notices.tsx";
import { Dialog } from "./Dialog.tsx";
import { apply, setField } from "./edits.ts";
import { freeName, read } from "./scenario.ts";
import { download, review } from "./server.ts";
import { activate, close, isUnsaved, open, rewrite, type Tab, update } from "./workspace.ts";

interface Entry {
  name: string;
  built_in: boolean;
}

const titleOf = ({ stored, text }: Pick<Tab, "stored" | "text">): string => stored ?? (read(text).name || "untitled");

export function FileBar({ tabs, active }: { tabs: Tab[]; active: Tab }) {
  const [dialog, setDialog] = useState<"open" | "save" | Tab | null>(null);
  const { error, attempt } = useAction();
  const picker = useRef<HTMLInputElement>(null);
  const dismiss = () => setDialog(null);
  const save = () => (active.stored ? attempt(() => store(active.id, active.stored!, active.text)) : setDialog("save"));

  useEffect(() => {
    function press(event: KeyboardEvent) {
      if (!(event.ctrlKey || event.metaKey) || event.key !== "s") return;
      event.preventDefault();
      if (!dialog) save();
    }
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  });

  return (
    <>
      <div className="files">
        <ul aria-label="Open scenarios">
          {tabs.map((tab) => (
            <TabButton
              key={tab.id}
              tab={tab}
              isActive={tab.id === active.id}
              onClose={() => (isUnsaved(tab) ? setDialog(tab) : close(tab.id))}
            />
          ))}
        </ul>
        <button onClick={() => open()}>New</button>
        <button onClick={() => setDialog("open")}>Open…</button>
        <button title="Ctrl+S" onClick={save}>
          Save
        </button>
        <button onClick={() => setDialog("save")}>Save as…</button>
        <button onClick={() => picker.current?.click()}>Import…</button>
        <button onClick={() => exportFile(active)}>Export</button>
        <input
          ref={picker}
          type="file"
          hidden
          multiple
          onChange={({ target }) => {
            const files = [...(target.files ?? [])];
            attempt(() => importFiles(files).finally(() => (target.value = "")));
          }}
        />
      </div>
      <Alert>{error}</Alert>
      {dialog === "open" && <OpenDialog tabs={tabs} onClose={dismiss} />}
      {dialog === "save" && <SaveDialog tab={active} onClose={dismiss} />}
      {dialog && typeof dialog === "object" && (
        <Dialog title={`Close ${titleOf(dialog)}?`} onClose={dismiss}>
          <p>It has changes that are not saved.</p>
          <form className="row" method="dialog">
            <button>Keep it open</button>
            <button className="danger" onClick={() => close(dialog.id)}>
              Discard the changes
            </button>
          </form>
        </Dialog>
      )}
    </>
  );
}

function TabButton({ tab, isActive, onClose }: { tab: Tab; isActive: boolean; onClose: () => void }) {
  const { stored, text } = tab;
  const title = useMemo(() => titleOf({ stored, text }), [stored, text]);
  const item = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (isActive) item.current?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [isActive]);
  return (
    <li ref={item}>
      <button aria-current={isActive} onClick={() => activate(tab.id)}>
        {title}
      </button>
      {isUnsaved(tab) && <i role="img" aria-label="not saved" title="Not saved" />}
      <button aria-label={`Close ${title}`} onClick={onClose}>
        ×
      </button>
    </li>
  );
}

function OpenDialog({ tabs, onClose }: { tabs: Tab[]; onClose: () => void }) {
  const { data = [], error, reload } = useLoaded<Entry[]>("/scenarios");
  const action = useAction();
  const [doomed, setDoomed] = useState<string>();

  async function choose({ name, built_in }: Entry) {
    const text = await download(name);
    const already = tabs.find((tab) => tab.saved === text && (built_in ? !isUnsaved(tab) : tab.stored === name));
    if (already) activate(already.id);
    else open({ text, saved: text, stored: built_in ? undefined : name });
    onClose();
  }

  async function discard(name: string) {
    await remove(path`/scenarios/${name}`);
    for (const { id } of tabs.filter(({ stored }) => stored === name)) update(id, { stored: undefined, saved: null });
    reload();
  }

  const list = (title: string, entries: Entry[]) => (
    <section className="choices" aria-label={title}>
      <h3>{title}</h3>
      {entries.length === 0 && <p className="faint">None yet.</p>}
      {entries.map((entry) => (
        <div key={entry.name} className="row">
          <button className="grow" onClick={() => action.attempt(() => choose(entry))}>
            {entry.name}
          </button>
          {!entry.built_in && (
            <button
              className="quiet danger"
              onClick={() => (doomed === entry.name ? action.attempt(() => discard(doomed)) : setDoomed(entry.name))}
            >
              {doomed === entry.name ? "Delete for good" : "Delete"}
              <span className="unseen"> {entry.name}</span>
            </button>
          )}
        </div>
      ))}
    </section>
  );

  return (
    <Dialog title="Open a scenario" onClose={onClose}>
      <Alert>{action.error ?? error}</Alert>
      {list("Examples", data.filter(({ built_in }) => built_in))}
      {list("Saved", data.filter(({ built_in }) => !built_in))}
      <form method="dialog">
        <button>Cancel</button>
      </form>
    </Dialog>
  );
}

function SaveDialog({ tab, onClose }: { tab: Tab; onClose: () => void }) {
  const { data: entries, error } = useLoaded<Entry[]>("/scenarios");
  const action = useAction();
  const [typed, setTyped] = useState<string>();
  const text = typed ?? tab.stored ?? freeName(titleOf(tab), entries?.map((entry) => entry.name) ?? []);
  const name = text.trim().normalize();
  const replaces = name !== tab.stored && entries?.some((entry) => entry.name === name && !entry.built_in);

  function submit(event: FormEvent) {
    event.preventDefault();
    action.attempt(async () => {
      if (name.includes("/") || /^\.*$/.test(name)) throw new Error("Give it a name, with no / in it.");
      const scenario = read(tab.text);
      const named = scenario.unreadable || scenario.name === name ? tab.text : apply(tab.text, setField(["name"], name));
      await store(tab.id, name, named);
      rewrite(tab.id, () => named);
      onClose();
    });
  }

  return (
    <Dialog title="Save the scenario" onClose={onClose}>
      <form className="stack" onSubmit={submit}>
        <label className="field">
          <span>Save as</span>
          <input value={text} onChange={({ target }) => setTyped(target.value)} onFocus={({ target }) => target.select()} />
        </label>
        {replaces && <p className="notice warning">A saved scenario has this name, and would be replaced.</p>}
        <Alert>{action.error ?? error}</Alert>
        <div className="row">
          {/* Not before it is known whether the name is taken. */}
          <button className="primary" disabled={!entries}>
            {replaces ? "Replace" : "Save"}
          </button>
          <button type="button" onClick={onClose}>
            Cancel
          </button>
        </div>
      </form>
    </Dialog>
  );
}

async function store(id: string, name: string, text: string): Promise<void> {
  await put(path`/scenarios/${name}/file`, text);
  update(id, { stored: name, saved: text });
}

async function importFiles(files: File[]): Promise<void> {
  // The server decodes them, so that every encoding reads as it does on the command line.
  for (const { text } of await Promise.all(files.map(review))) open({ text, saved: null });
}

function exportFile(tab: Tab): void {
  const href = URL.createObjectURL(new Blob([tab.text], { type: "application/yaml" }));
  Object.assign(document.createElement("a"), { href, download: `${titleOf(tab)}.yaml` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
