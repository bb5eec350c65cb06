// Reading pydantic's JSON schemas, and turning settings into text and back.

import { parse, stringify } from "yaml";

export type Values = Record<string, unknown>;

export interface Schema {
  type?: string;
  title?: string;
  description?: string;
  default?: unknown;
  enum?: unknown[];
  const?: unknown;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  items?: Schema;
  prefixItems?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  anyOf?: Schema[];
  $ref?: string;
  $defs?: Record<string, Schema>;
}

/** With its reference followed, and "this or null" reduced to this. */
export function resolve(field: Schema, root: Schema): Schema & { nullable?: boolean } {
  const { $ref, anyOf, ...own } = field;
  if ($ref) return { ...root.$defs?.[$ref.split("/").at(-1)!], ...own };
  if (!anyOf) return field;
  const kinds = anyOf.filter(({ type }) => type !== "null");
  return { ...(kinds.length === 1 && resolve(kinds[0]!, root)), ...own, nullable: kinds.length < anyOf.length };
}

export function choicesOf(field: Schema): unknown[] | undefined {
  if (field.type === "boolean") return [true, false];
  return field.enum ?? ("const" in field ? [field.const] : undefined);
}

const flow = (value: unknown): string =>
  stringify(value, { collectionStyle: "flow", flowCollectionPadding: false, lineWidth: 0 }).trim();

export function toText(value: unknown, field: Schema): string {
  if (value === undefined) return "";
  if (field.type === "string" && typeof value === "string") return value;
  const bare = field.type === "array" && Array.isArray(value) && value.length > 0;
  return bare ? flow(value).slice(1, -1) : flow(value);
}

/** Empty text means the default. Text that is not YAML stays text, and the server says what is wrong with it. */
export function fromText(text: string, field: Schema): unknown {
  const trimmed = text.trim();
  if (trimmed === "") return undefined;
  if (field.type === "string") return text;
  if (/^\$\w+$/.test(trimmed)) return trimmed;
  if (field.type !== "array" || trimmed === "null") return parseOr(trimmed, text);
  const list = parseOr(`[${trimmed}]`, text);
  if (!Array.isArray(list)) return list;
  // Brackets around the whole list are optional.
  const [only] = list;
  const holdsLists = field.items?.type === "array";
  const bracketed = list.length === 1 && Array.isArray(only) && (!holdsLists || only.every(Array.isArray));
  const entries: unknown[] = bracketed ? only : list;
  return field.items?.type === "string" ? entries.map(String) : entries;
}

function parseOr(yaml: string, fallback: string): unknown {
  try {
    // JSON would turn an infinity into null.
    return parse(yaml, (_, value) => (typeof value === "number" && !Number.isFinite(value) ? String(value) : value), {
      logLevel: "error",
    });
  } catch {
    return fallback;
  }
}

/** What is plainly wrong with a value. The server has the last word. */
export function faultOf(value: unknown, field: Schema): string | null {
  if (value === undefined || value === null || (typeof value === "string" && value.startsWith("$"))) return null;
  const length = field.prefixItems?.length;
  if (length && !(Array.isArray(value) && value.length === length))
    return `Give ${length} values, with commas between.`;
  if (field.type !== "number" && field.type !== "integer") return null;
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum } = field;
  // An event code is an integer that may be written as its name.
  if (typeof value !== "number") {
    return field.type === "integer" && minimum === undefined ? null : "Give a number, with a point for decimals.";
  }
  if (field.type === "integer" && !Number.isInteger(value)) return "Give a whole number.";
  if (value < (minimum ?? -Infinity)) return `Give ${minimum} or more.`;
  if (value > (maximum ?? Infinity)) return `Give ${maximum} or less.`;
  if (value <= (exclusiveMinimum ?? -Infinity)) return `Give more than ${exclusiveMinimum}.`;
  if (value >= (exclusiveMaximum ?? Infinity)) return `Give less than ${exclusiveMaximum}.`;
  return null;
}

/** `first_level` reads "First level". */
export const humanise = (key: string): string => key.charAt(0).toUpperCase() + key.slice(1).replaceAll("_", " ");
