import process from "node:process";

/**
 * Chooses an amount of work, such as a number of seeds or rounds: `quick` under `npm test`, and
 * `long` under `npm run test:long`. The long run takes only the test files that import this module.
 */
export const depth = (quick, long) => process.env.KSAM_DEPTH === "long" ? long : quick;
