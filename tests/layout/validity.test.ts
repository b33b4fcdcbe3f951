import { expect } from "vitest";
import { Layout } from "../../src/layout/mod.ts";
import { seededTest } from "../support/random.ts";

const COPYBOOK = `01 R. 05 A PIC X(2). 05 T OCCURS 2. 10 FILLER PIC 9. 10 N PIC S9 OCCURS 2.
  05 P PIC S9(3) COMP-3. 05 V REDEFINES P PIC X(2). 05 E PIC Z9. 05 B PIC 9 COMP.`;

seededTest("the quick test for invalid fields agrees with decoding", 1, (random) => {
  for (const codePage of ["cp037", "ascii", "utf8", "cp930"]) {
    const layout = new Layout(COPYBOOK, { codePage });
    const sound = layout.encode({ A: "a", T: [{ N: [1, -2] }, { N: [3, null] }], P: 5, E: 7 });
    const answers = new Set();
    for (let i = 0; i < 300; i++) {
      const changed = sound.with(random.below(sound.length), random.below(256));
      const bytes = random.chance(0.1) ? changed.subarray(0, random.below(sound.length)) : changed;
      const expected = layout.decode(bytes).invalid.length > 0;
      expect(layout.hasInvalid(bytes), `${codePage} ${bytes}`).toBe(expected);
      answers.add(expected);
    }
    expect(answers.size).toBe(2);
  }
});
