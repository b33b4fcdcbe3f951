/**
 * Judges a recorded history. Each operation has a `start` and an `end`, which are ticks of one
 * counter. A write's `outcome` is "acknowledged", "refused" or "unknown".
 *
 * A register holds a `version` and the id of its `writer`. Each write is a compare-and-swap from one
 * version to the next, so the versions give the writes' only possible order, and no search is needed.
 * A transfer changes two balances and inserts its id into a ledger, in one transaction.
 */
export const OPENING_BALANCE = 1000;

/** `final` is what the cluster holds in the end. Returns a sentence for each fault. */
export function check({ swaps, reads, transfers, sums }, final) {
  return [
    ...Object.entries(final.registers).flatMap(([key, last]) => {
      const own = (operations) => operations.filter((each) => each.key === key);
      return checkRegister(key, own(swaps), own(reads), last);
    }),
    ...checkBank(transfers, sums, final),
  ];
}

function checkRegister(key, swaps, reads, last) {
  const faults = [];
  const acknowledged = swaps.filter(({ outcome }) => outcome === "acknowledged");
  const known = [...acknowledged, ...reads];
  const writers = new Map();
  const byId = new Map(swaps.map((swap) => [swap.writer, swap]));
  for (const { version, writer, end } of [{ ...last, end: Infinity }, ...known]) {
    if (version > last.version) faults.push(`lost write: ${key} had version ${version}`);
    if ((writers.get(version) ?? writer) !== writer) {
      faults.push(`lost write: version ${version} of ${key} had two writers`);
    }
    writers.set(version, writer);
    const swap = byId.get(writer);
    if (version > 0 && (!swap || swap.outcome === "refused" || swap.start > end)) {
      faults.push(`phantom write: version ${version} of ${key} was refused, or not yet sent`);
    }
  }

  // In the order of their starts, each read must have all that was known to anyone before it.
  const ended = known.toSorted((a, b) => b.end - a.end);
  let highest = 0;
  for (const read of reads.toSorted((a, b) => a.start - b.start)) {
    while (ended.at(-1)?.end < read.start) highest = Math.max(highest, ended.pop().version);
    const least = read.current ? highest : read.ownVersion ?? 0;
    if (read.version < least) {
      faults.push(`stale read: ${key} gave version ${read.version} after version ${least}`);
    }
  }
  return faults;
}

function checkBank(transfers, sums, { balances, ledger }) {
  const faults = [];
  const expected = Object.fromEntries(Object.keys(balances).map((key) => [key, OPENING_BALANCE]));
  const entered = new Set(ledger);
  for (const { id, from, to, amount, outcome } of transfers) {
    if (!entered.delete(id)) {
      if (outcome === "acknowledged") faults.push(`lost write: transfer ${id}`);
      continue;
    }
    if (outcome === "refused") faults.push(`phantom write: transfer ${id} was refused`);
    expected[from] -= amount;
    expected[to] += amount;
  }
  for (const id of entered) faults.push(`phantom write: transfer ${id} was never sent`);
  for (const [key, balance] of Object.entries(balances)) {
    if (balance !== expected[key]) faults.push(`split transaction: ${key} differs from the ledger`);
  }
  const total = OPENING_BALANCE * Object.keys(balances).length;
  for (const sum of sums) if (sum !== total) faults.push(`split transaction: a read summed ${sum}`);
  return faults;
}
