/**
 * `rows(build, base)` gives `row(text, wrong, right)`: the base screen is accepted, each variant in
 * `wrong` gets exactly `text`, and each in `right`, the edges of what is valid, is accepted. A
 * variant's own `text` has the placeholders filled in for it.
 */
export function rows(build, base = {}) {
  return (text, wrong, right = []) => ({
    text,
    wrong: [wrong].flat(2).map((variant) => build({ ...base, ...variant })),
    right: [{}, right].flat(3).map((variant) => build({ ...base, ...variant })),
  });
}

/** The same variants, each with `more` as well. */
export const plus = (variants, more) => variants.map((variant) => ({ ...more, ...variant }));
