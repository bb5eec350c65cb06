import assert from "node:assert/strict";
import { test } from "node:test";
import { verdictOn } from "./verdict.ts";

test("a high AUC on a handful of trials is not called good", () => {
  assert.match(verdictOn(0.85, 8, false).text, /could be chance/);
  assert.equal(verdictOn(0.85, 40, false).tone, "good");
  assert.match(verdictOn(0.62, 2000, true).text, /Weak/);
});
