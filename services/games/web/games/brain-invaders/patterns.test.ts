import assert from "node:assert/strict";
import { test } from "node:test";
import { ALIEN_RADIUS, ALIENS, FIELD, PATTERNS } from "./patterns.ts";

for (const [name, pattern] of Object.entries(PATTERNS)) {
  test(`${name} keeps every alien in the field and clear of the others`, () => {
    for (let t = 0; t < 300; t += 0.13) {
      const points = Array.from({ length: ALIENS }, (_, id) => pattern(id, t));
      points.forEach(({ x, y }, id) => {
        assert.ok(Math.abs(x) <= FIELD.x && Math.abs(y) <= FIELD.y, `alien ${id} is at ${x}, ${y}`);
        const nearest = Math.min(...points.slice(0, id).map((other) => Math.hypot(x - other.x, y - other.y)));
        assert.ok(nearest >= 2 * ALIEN_RADIUS, `alien ${id} is ${nearest} from another`);
      });
    }
  });
}
