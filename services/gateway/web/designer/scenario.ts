// What a scenario's text says. The text is the only truth, and may be unfinished or wrong.

import { parseDocument } from "yaml";
import type { Schema, Values } from "../lib/schema.ts";

export type Point = [number, number];
export type Tile = [number, number, number, number];

export interface NodeType {
  name: string;
  description: string;
  category: string;
  settings: Schema;
  /** The kind of item that each port takes. */
  inputs: Record<string, string>;
  outputs: string[];
  optional: string[];
  many: string[];
  learns: boolean;
}

export type Catalogue = Map<string, NodeType>;

export interface Spec {
  name: string;
  type: string;
  settings: Values;
  position?: Point;
  tile?: Tile;
}

export interface Link {
  from: string;
  to: string;
  port: string;
}

export interface Parameter {
  name: string;
  default: unknown;
  description: string;
}

export interface Scenario {
  name: string;
  description: string;
  parameters: Parameter[];
  nodes: Spec[];
  links: Link[];
  /** Why the text cannot be shown as a graph. */
  unreadable?: string;
}

export const MAX_NODES = 200;
export const BLANK = "format: 1\nname: untitled\nnodes: {}\n";
const NOTHING = { name: "", description: "", parameters: [], nodes: [], links: [] };

/** As the server reads it. */
export const cleaned = (text: string): string =>
  text.replaceAll("\u00a0", " ").replaceAll("\u001a", "").replace(/\r(?!\n)/g, "\n");

export function read(text: string): Scenario {
  let parsed: unknown;
  try {
    const document = parseDocument(cleaned(text), { merge: true, stringKeys: true, logLevel: "error" });
    if (document.errors[0]) throw document.errors[0];
    parsed = document.toJS({ maxAliasCount: 1000 });
    JSON.stringify(parsed); // Throws if an alias holds itself.
  } catch (failure) {
    const cause = (failure as Error).message.split("\n")[0]!.replace(/[:.]$/, "");
    return { ...NOTHING, unreadable: `This is not valid YAML: ${cause}. Correct the text to see the graph.` };
  }
  const content = fieldsOf(parsed);
  if (!isRecord(parsed) || !isRecord(content.nodes ?? {})) {
    return { ...NOTHING, unreadable: "This is not a scenario. It needs the keys format, name and nodes." };
  }
  const nodes = entriesOf(content.nodes);
  if (nodes.length > MAX_NODES) {
    return { ...NOTHING, unreadable: `A scenario holds ${MAX_NODES} nodes at most. Remove some from the text.` };
  }
  return {
    name: textOf(content.name),
    description: textOf(content.description),
    parameters: entriesOf(content.parameters).map(([name, fields]) => ({
      name,
      default: fields.default,
      description: textOf(fields.description),
    })),
    nodes: nodes.map(([name, fields]) => ({
      name,
      type: textOf(fields.type).trim().toLowerCase(),
      settings: recordOf(fields.settings),
      position: numbers<Point>(fields.position, 2),
      tile: numbers<Tile>(fields.tile, 4),
    })),
    links: nodes.flatMap(([to, fields]) =>
      Object.entries(fieldsOf(fields.inputs)).flatMap(([port, senders]) =>
        [...new Set([senders ?? []].flat().map(textOf))].map((from) => ({ from, to, port })),
      ),
    ),
  };
}

/** `wanted`, or that with the lowest number that makes it new. */
export function freeName(wanted: string, taken: string[]): string {
  let name = wanted;
  for (let number = 2; taken.includes(name); number++) name = `${wanted}-${number}`;
  return name;
}

/** The streams that its sources read, from p1 to the highest. */
export function streamsOf({ nodes, parameters }: Scenario): string[] {
  const numbersRead = nodes
    .filter(({ type }) => type === "source")
    .map(({ settings }) => parameters.find(({ name }) => `$${name}` === settings.stream)?.default ?? settings.stream)
    .map((stream) => Number(/^p(1[0-6]|\d)$/.exec(textOf(stream))?.[1] ?? 1));
  return Array.from({ length: Math.max(1, ...numbersRead) }, (_, index) => `p${index + 1}`);
}

const isRecord = (value: unknown): value is Values =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const recordOf = (value: unknown): Values => (isRecord(value) ? value : {});
/** The format's own keys may be in any letter case. */
const fieldsOf = (value: unknown): Values =>
  Object.fromEntries(Object.entries(recordOf(value)).map(([key, field]) => [key.toLowerCase(), field]));
const textOf = (value: unknown): string => (typeof value === "object" ? "" : String(value ?? ""));
const entriesOf = (value: unknown): [string, Values][] =>
  Object.entries(recordOf(value)).map(([name, fields]) => [name, fieldsOf(fields)]);

function numbers<Tuple>(value: unknown, length: number): Tuple | undefined {
  return Array.isArray(value) && value.length === length && value.every(Number.isFinite) ? (value as Tuple) : undefined;
}
