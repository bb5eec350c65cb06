import { useState } from "react";
import { useTopic } from "../lib/bus.ts";

export interface ViewProps {
  /** The view node's name in the running scenario. */
  node: string;
}

export function useView<Data>(node: string, kind: string, listener: (data: Data) => void): void {
  useTopic<{ node: string; kind: string; data: Data }>("view", (message) => {
    if (message.node === node && message.kind === kind) listener(message.data);
  });
}

export function useLatest<Data>(node: string, kind: string): Data | null {
  const [latest, setLatest] = useState<Data | null>(null);
  useView(node, kind, setLatest);
  return latest;
}
