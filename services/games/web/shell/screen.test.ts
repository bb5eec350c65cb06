import assert from "node:assert/strict";
import { test } from "node:test";
import { offsetAt, screenName } from "./screen.ts";

test("a screen keeps its name when the browser is upgraded", () => {
  for (const version of [120, 131]) {
    const agent = `Mozilla/5.0 (X11; Linux x86_64) Chrome/${version}.0 Safari/537.36`;
    assert.equal(screenName(agent, 1920, 1080), "linux-chrome-1920x1080");
  }
});

test("an offset holds only at the refresh rate of its measurement", () => {
  const stored = { name: "lab", offset: 0.02, refresh_rate: 60 };
  assert.equal(offsetAt(stored, 59.94), 0.02);
  assert.equal(offsetAt(stored, 144), null);
});
