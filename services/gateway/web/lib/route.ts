import { useSyncExternalStore } from "react";

function watch(changed: () => void): () => void {
  addEventListener("hashchange", changed);
  return () => removeEventListener("hashchange", changed);
}

/** The parts of the address after `#/`, decoded: `#/models/a%20b` is ["models", "a b"]. */
export function useRoute(): string[] {
  return useSyncExternalStore(watch, () => location.hash)
    .split("/")
    .slice(1)
    .map(decode);
}

export const link = (...parts: string[]): string => `#/${parts.map(encodeURIComponent).join("/")}`;

export function go(...parts: string[]): void {
  location.hash = link(...parts);
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}
