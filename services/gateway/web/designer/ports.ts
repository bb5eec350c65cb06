// Which ports a node has, and which links may be made.

import type { Catalogue, Link, NodeType, Scenario, Spec } from "./scenario.ts";

export interface Ports {
  inputs: { port: string; kind: string }[];
  outputs: string[];
}

const COLOURS = new Map([
  ["notices", "#a3add1"],
  ["signal", "#6ee7f2"],
  ["epochs", "#a78bfa"],
  ["windows", "#7aa5ff"],
  ["spectra", "#f29de0"],
  ["features", "#5ce6a1"],
  ["scores", "#ff9f6e"],
  ["decisions", "#ff7b88"],
  ["controls", "#c5e86c"],
  ["events", "#ffcf5c"],
]);
const KINDS = [...COLOURS.keys()];

export const colourOf = (kind: string): string => COLOURS.get(kind) ?? "#a3add1";

const byKind = (a: string, b: string): number => KINDS.indexOf(a) - KINDS.indexOf(b);

/** Notices go out with no link. */
export const linkable = (outputs: string[]): string[] => outputs.filter((kind) => kind !== "notices").toSorted(byKind);

export const typeOf = (name: string, { nodes }: Scenario, catalogue: Catalogue): NodeType | undefined =>
  catalogue.get(nodes.find((node) => node.name === name)?.type ?? "");

/** Ports are mostly named after what they take, which is the best guess for a node that is not installed. */
export const kindOf = ({ to, port }: Link, scenario: Scenario, catalogue: Catalogue): string =>
  Object.entries(typeOf(to, scenario, catalogue)?.inputs ?? {}).find(([name]) => name === port)?.[1] ?? port;

/** With those that the text links though the node lacks them, so that every link is seen. */
export function portsOf({ name, type }: Spec, scenario: Scenario, catalogue: Catalogue): Ports {
  const { inputs = {}, outputs: all = [] } = catalogue.get(type) ?? {};
  const outputs = linkable(all);
  const taken = scenario.links.filter(({ to }) => to === name).map(({ port }) => port);
  const given = scenario.links.filter(({ from }) => from === name).map((link) => kindOf(link, scenario, catalogue));
  return {
    inputs: [...new Set([...Object.keys(inputs), ...taken])]
      .map((port) => ({ port, kind: kindOf({ from: "", to: name, port }, scenario, catalogue) }))
      .toSorted((a, b) => byKind(a.kind, b.kind)),
    outputs: [...new Set([...outputs, ...given])].toSorted(byKind),
  };
}

/** Why an output of this kind cannot feed the link's port, or null if it can. */
export function refusal(link: Link, given: string, scenario: Scenario, catalogue: Catalogue): string | null {
  const { from, to, port } = link;
  const wanted = kindOf(link, scenario, catalogue);
  if (given !== wanted) {
    const bridges = [...catalogue.values()]
      .filter(({ inputs, outputs }) => outputs.includes(wanted) && Object.values(inputs).includes(given))
      .filter(({ inputs }) => !Object.values(inputs).includes(wanted))
      .map(({ name }) => name);
    const remedy = bridges.length
      ? `Put a node between them, such as ${bridges.slice(0, 3).join(" or ")}.`
      : "Link ports of the same colour.";
    return `The input ${port} of ${to} takes ${wanted}, but this output of ${from} gives ${given}. ${remedy}`;
  }
  if (from === to) return `${from} cannot feed itself. Link it to another node.`;
  if (downstream(to, scenario).has(from)) return `That would make a loop, as ${to} already feeds ${from}.`;
  return null;
}

function downstream(name: string, { links }: Scenario): Set<string> {
  const found = new Set([name]);
  for (const node of found) for (const { from, to } of links) if (from === node) found.add(to);
  return found;
}
