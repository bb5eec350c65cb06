import { useId, useState } from "react";
import { SchemaForm } from "../lib/SchemaForm.tsx";
import { idOf, linkId, useEditor } from "./editor.ts";
import { connect, copyNode, remove, renameNode, setSettings } from "./edits.ts";
import { freePlace } from "./layout.ts";
import { colourOf, portsOf, refusal } from "./ports.ts";
import { freeName, MAX_NODES, type Spec } from "./scenario.ts";
import { duration } from "./server.ts";

export function NodePanel({ node }: { node: Spec }) {
  const { scenario, catalogue, places, faults, live, select, edit, reshape } = useEditor();
  const { name, settings } = node;
  const type = catalogue.get(node.type);
  const status = live.statuses.get(name);
  const { inputs } = portsOf(node, scenario, catalogue);

  function duplicate() {
    const copy = freeName(name, [...places.keys()]);
    reshape(copyNode(name, copy, freePlace(places.get(name)!, places)));
    select([idOf(copy)]);
  }

  return (
    <>
      <header>
        <h2>{node.type || "No type"}</h2>
        <p className="faint">
          {type?.description.replaceAll("`", "") ??
            "This type is not installed here. The node is kept as it is; install its plug-in to run it."}
        </p>
      </header>
      <Name name={name} />
      {inputs.map(({ port, kind }) => (
        <Input key={port} to={name} port={port} kind={kind} />
      ))}
      <h3>Settings</h3>
      <SchemaForm
        key={name}
        schema={type?.settings ?? {}}
        values={settings}
        onChange={(values) => {
          const keys = Object.keys({ ...settings, ...values }).filter((key) => settings[key] !== values[key]);
          edit(setSettings(name, values), `setting ${name} ${keys}`);
        }}
      />
      {type && faults.filter((fault) => fault.node === name).map(({ text }) => <Note key={text} text={text} />)}
      {status?.error && <p className="notice error">{status.error}</p>}
      {status?.warning && <Note text={status.warning} />}
      {status?.mean_seconds && (
        <p className="faint">
          {duration(status.mean_seconds)} an input lately, and {duration(status.longest_seconds!)} at most.
        </p>
      )}
      <div className="row">
        <button disabled={places.size >= MAX_NODES} onClick={duplicate}>
          Duplicate
        </button>
        <button className="danger" onClick={() => reshape(remove([name], []))}>
          Remove node
        </button>
      </div>
    </>
  );
}

const Note = ({ text }: { text: string }) => <p className="notice warning">{text}</p>;

function Name({ name }: { name: string }) {
  const { places, select, reshape, refuse } = useEditor();
  const [typed, setTyped] = useState<{ of: string; text: string }>();
  const text = typed?.of === name ? typed.text : name;

  function commit() {
    const next = text.trim();
    setTyped(undefined);
    if (next === name || text === name) return;
    if (next === "" || next === "<<") return refuse("A node needs a name. Type some letters.");
    if (places.has(next)) return refuse(`Another node is named ${next}. Choose another name.`);
    reshape(renameNode(name, next));
    select((old) => old.map((id) => (id === idOf(name) ? idOf(next) : id)));
  }

  return (
    <label className="field">
      <span>Name</span>
      <input
        value={text}
        maxLength={200}
        spellCheck={false}
        data-own-undo={text === name ? undefined : ""}
        onChange={({ target }) => setTyped({ of: name, text: target.value })}
        onBlur={commit}
        onKeyDown={({ key }) => key === "Enter" && commit()}
      />
    </label>
  );
}

/** Linking without a mouse. */
function Input({ to, port, kind }: { to: string; port: string; kind: string }) {
  const { scenario, catalogue, reshape } = useEditor();
  const id = useId();
  const type = catalogue.get(scenario.nodes.find(({ name }) => name === to)!.type);
  const takesMany = type?.many.includes(port) ?? true;
  const links = scenario.links.filter((link) => link.to === to && link.port === port);
  const linked = links.map(({ from }) => from);
  const fitting = scenario.nodes
    .filter((node) => catalogue.get(node.type)?.outputs.includes(kind))
    .map(({ name }) => name)
    .filter((from) => refusal({ from, to, port }, kind, scenario, catalogue) === null);
  const senders = [...new Set([...fitting, ...linked])];
  const title = (
    <>
      <i style={{ background: colourOf(kind) }} /> Input {port}
    </>
  );

  if (!takesMany) {
    return (
      <div className="field input">
        <label htmlFor={id}>{title}</label>
        <select
          id={id}
          value={linked[0] ?? ""}
          onChange={({ target: { value: from } }) =>
            reshape(from ? connect({ from, to, port }, false) : remove([], links))
          }
        >
          <option value="">{senders.length ? "not linked" : `no node gives ${kind}`}</option>
          {senders.map((from) => (
            <option key={from} value={from}>
              {from}
            </option>
          ))}
        </select>
      </div>
    );
  }
  return (
    <fieldset className="input">
      <legend>{title}</legend>
      {senders.length === 0 && <small>No node gives {kind}.</small>}
      {senders.map((from) => {
        const link = { from, to, port };
        return (
          <label key={linkId(link)}>
            <input
              type="checkbox"
              checked={linked.includes(from)}
              onChange={({ target }) => reshape(target.checked ? connect(link, true) : remove([], [link]))}
            />
            {from}
          </label>
        );
      })}
    </fieldset>
  );
}
