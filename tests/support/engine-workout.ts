import assert from "node:assert/strict";
import * as ksam from "../../src/ksam/library.ts";
import { ModelPointer, shown } from "./model.ts";
import { randomKey } from "./random.ts";

export const POINTERS = 4;

/** Calls random routines on an open file and on its model, and compares every answer. */
export class Workout {
  constructor(file, model, random) {
    Object.assign(this, { file, model, random });
    this.pointers = Array.from({ length: POINTERS }, () => new ModelPointer(model));
  }

  /** Mostly a key that exists, at times with its trailing zeros changed. */
  knownKey() {
    const { random, model } = this;
    const record = random.chance(0.85) && random.pick(model.records);
    if (!record) return randomKey(random);
    return record.key.length < 255 && random.chance(0.1)
      ? Uint8Array.of(...record.key, 0)
      : record.key;
  }

  newData() {
    return this.random.bytes(this.random.pick([0, this.random.below(256), 255, 255]));
  }

  #pointer() {
    const number = this.random.below(POINTERS);
    return [number, this.pointers[number]];
  }

  insert(key, data = this.newData()) {
    const [number, pointer] = this.#pointer();
    const exists = this.model.get(key);
    assert.equal(
      ksam.KINSERT(this.file, number, ksam.recordArea(key, data)),
      exists ? 3 : 0,
      ksam.lastError()?.stack,
    );
    if (!exists) this.model.put(key, data);
    pointer.seek(key);
  }

  rewrite(key, data = this.newData()) {
    const [number, pointer] = this.#pointer();
    const { code } = pointer.seek(key);
    assert.equal(
      ksam.KRWRITE(this.file, number, ksam.recordArea(key, data)),
      code,
      ksam.lastError()?.stack,
    );
    if (code === 0) this.model.put(key, data);
  }

  delete(key) {
    const [number, pointer] = this.#pointer();
    assert.equal(
      ksam.KDELETE(this.file, number, ksam.keyArea(key)),
      pointer.seek(key).code,
      ksam.lastError()?.stack,
    );
    this.model.delete(key);
    for (const each of this.pointers) each.leaveIfDeleted();
  }

  read() {
    const { file, random, model } = this;
    const [number, pointer] = this.#pointer();
    const key = this.knownKey();
    const area = ksam.keyArea(key);
    const moved = (code, record) => assert.equal(code, record ? 0 : 2);
    const copied = (code, record) => {
      moved(code, record);
      if (record) assert.equal(shown(ksam.readArea(area)), shown(record));
    };
    const match = random.pick(["ge", "gt", "le", "lt"]);
    random.pick([
      () => assert.equal(ksam.KPOINT(file, number, area, match), pointer.seek(key, match).code),
      () => moved(ksam.KRESET(file, number), pointer.land(model.records[0], "beyond")),
      () => moved(ksam.KPOINTN(file, number), pointer.next()),
      () => moved(ksam.KPOINTP(file, number), pointer.previous()),
      () => copied(ksam.KREAD(file, number, area), pointer.read()),
      () => copied(ksam.KREADN(file, number, area), pointer.next()),
      () => copied(ksam.KREADP(file, number, area), pointer.previous()),
      () => {
        const { code, record } = pointer.seek(key);
        const actual = ksam.KREADK(file, number, area);
        code === 0 ? copied(actual, record) : assert.equal(actual, code);
      },
    ])();
  }

  /** Picks a change that tends to grow or to shrink the file; neighbours make blocks empty. */
  nextChange(growing) {
    const { random, model, pointers } = this;
    if (random.chance(0.15)) return ["rewrite", this.knownKey()];
    if (random.chance(growing ? 0.8 : 0.2)) {
      return ["insert", random.chance(0.1) ? this.knownKey() : randomKey(random)];
    }
    return [
      "delete",
      random.pick([model.records.at(-1)?.key, random.pick(pointers).key, undefined]) ??
        this.knownKey(),
    ];
  }
}

export function scan(file, routine) {
  const area = new Uint8Array(ksam.AREA_SIZE);
  const records = [];
  let code;
  while ((code = routine(file, 0, area)) === 0) records.push(shown(ksam.readArea(area)));
  if (code === -1) throw ksam.lastError();
  return records;
}
