import assert from "node:assert/strict";
import { test } from "node:test";
import { faultOf, fromText, resolve, type Schema, toText } from "./schema.ts";

const names: Schema = { type: "array", items: { type: "string" } };
const matrix: Schema = { type: "array", items: { type: "array" } };
const pair: Schema = { type: "array", prefixItems: [{ type: "number" }, { type: "number" }] };

test("a value survives the trip through its text", () => {
  const cases: [Schema, unknown][] = [
    [names, ["Cz", "1", "a, b", "null"]],
    [names, []],
    [names, "$channels"],
    [names, null],
    [matrix, [[1, 2]]],
    [matrix, [[1], [2]]],
    [pair, ["$low", 20]],
    [{ type: "array" }, [{ code: "left", at: 1 }]],
    [{ type: "number" }, "$step"],
    [{ type: "number" }, 1e-7],
    [{ type: "string" }, "a: b # c"],
    [{}, { T1: "left" }],
    [{}, "007"],
  ];
  for (const [field, value] of cases) assert.deepEqual(fromText(toText(value, field), field), value);
});

test("a list may be typed with brackets or without", () => {
  assert.deepEqual(fromText("[1, 20]", pair), [1, 20]);
  assert.deepEqual(fromText(" 1,20", pair), [1, 20]);
  assert.deepEqual(fromText("[[1, 2], [3, 4]]", matrix), fromText("[1, 2], [3, 4]", matrix));
  assert.deepEqual(fromText("Cz, 2", names), ["Cz", "2"]);
});

test("a slip is kept as text and named", () => {
  const number: Schema = { type: "number", maximum: 1 };
  assert.equal(fromText("  ", number), undefined);
  assert.match(faultOf(fromText("0,5", number), number)!, /point for decimals/);
  assert.match(faultOf(fromText(".inf", number), number)!, /Give a number/);
  assert.match(faultOf(2, number)!, /1 or less/);
  assert.match(faultOf(fromText("[1", pair), pair)!, /2 values/);
});

test("a nullable reference is followed", () => {
  const field = resolve(
    { anyOf: [{ $ref: "#/$defs/Side" }, { type: "null" }] },
    { $defs: { Side: { enum: ["left"] } } },
  );
  assert.deepEqual(field, { enum: ["left"], nullable: true });
});
