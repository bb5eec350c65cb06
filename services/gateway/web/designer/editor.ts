// What the parts of the editor share.

import { createContext, type Dispatch, type SetStateAction, use } from "react";
import type { Edit } from "./edits.ts";
import type { Catalogue, Link, Point, Scenario } from "./scenario.ts";
import type { Fault, Live } from "./server.ts";
import type { Tab } from "./workspace.ts";

export interface Editor {
  tab: Tab;
  scenario: Scenario;
  catalogue: Catalogue;
  places: Map<string, Point>;
  faults: Fault[];
  live: Live;
  /** The ids of nodes and links. */
  selection: string[];
  select: Dispatch<SetStateAction<string[]>>;
  edit: (edit: Edit, gesture?: string) => void;
  /** An edit of nodes or links. It first writes down where each node is, so that none jumps. */
  reshape: (edit: Edit, gesture?: string) => void;
  /** Says why something was not done. */
  refuse: (sentence: string | null) => void;
}

export const EditorContext = createContext<Editor | null>(null);
export const useEditor = (): Editor => use(EditorContext)!;

/** React Flow puts ids into CSS selectors, where a quote would break them. */
export const idOf = (name: string): string => `_${name.replace(/[^A-Za-z0-9]/g, (sign) => `_${sign.charCodeAt(0)}_`)}`;
export const nameOf = (id: string): string =>
  id.slice(1).replace(/_(\d+)_/g, (_, code) => String.fromCharCode(Number(code)));
export const linkId = ({ from, to, port }: Link): string => [from, to, port].map(idOf).join("-");
