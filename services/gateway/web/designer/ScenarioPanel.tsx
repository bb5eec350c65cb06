// Shown while nothing is selected.

import type { FormEvent } from "react";
import { SchemaForm } from "../lib/SchemaForm.tsx";
import { idOf, useEditor } from "./editor.ts";
import { removeParameter, setField } from "./edits.ts";

const ABOUT = { properties: { name: { type: "string" }, description: { type: "string" } } };

export function ScenarioPanel() {
  const { scenario, faults, select, edit, refuse } = useEditor();
  const { name, description, parameters, nodes, unreadable } = scenario;

  function addParameter(event: FormEvent<HTMLFormElement>) {
    event.preventDefault();
    const key = String(new FormData(event.currentTarget).get("name")).trim().replace(/^\$/, "");
    if (!/^\w+$/.test(key)) return refuse("Name a parameter with letters, digits and _ only.");
    if (parameters.some((other) => other.name === key)) return refuse(`There is a parameter ${key} already.`);
    edit(setField(["parameters", key, "default"], null));
    event.currentTarget.reset();
  }

  return (
    <>
      <h2>Scenario</h2>
      {(nodes.length > 0 || unreadable) &&
        faults.map(({ node, text }) => (
          <p key={`${node} ${text}`} className="notice warning">
            {node !== null && (
              <button className="mention" onClick={() => select([idOf(node)])}>
                {node}
              </button>
            )}
            {text}
          </p>
        ))}
      {!unreadable && (
        <>
          <SchemaForm
            schema={ABOUT}
            values={{ name, description }}
            onChange={(values) => {
              const key = (values.name ?? "") === name ? "description" : "name";
              edit(setField([key], values[key] ?? ""), key);
            }}
          />
          <h3>Parameters</h3>
          <small>A setting whose value is $name takes that parameter's.</small>
          {parameters.map(({ name: key, default: value, description: about }) => (
            <div key={key} className="parameter">
              <SchemaForm
                schema={{ properties: { [`$${key}`]: { description: about, default: null } } }}
                values={{ [`$${key}`]: value ?? undefined }}
                onChange={(values) => edit(setField(["parameters", key, "default"], values[`$${key}`] ?? null), `$${key}`)}
              />
              <button className="quiet" aria-label={`Remove $${key}`} onClick={() => edit(removeParameter(key))}>
                ×
              </button>
            </div>
          ))}
          <form className="row" onSubmit={addParameter}>
            <input className="grow" name="name" aria-label="New parameter" placeholder="New parameter" data-own-undo />
            <button>Add</button>
          </form>
        </>
      )}
    </>
  );
}
