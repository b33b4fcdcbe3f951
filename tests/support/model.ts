import { Buffer } from "node:buffer";

export const hex = (bytes) => Buffer.from(bytes).toString("hex");
export const bytesOf = (text) => new TextEncoder().encode(text);
export const shown = (record) => record && `${hex(record.key)}:${hex(record.data)}`;

/** Trailing zeros do not count, and hex sorts as bytes do. */
export const order = (key) => hex(key.subarray(0, key.findLastIndex((byte) => byte !== 0) + 1));

/** A keyed file as a plain sorted list. */
export class Model {
  records = [];

  /** The index of the first record at or above `key`. */
  indexOf(key) {
    const wanted = order(key);
    const index = this.records.findIndex((record) => record.order >= wanted);
    return index < 0 ? this.records.length : index;
  }

  get(key) {
    const record = this.records[this.indexOf(key)];
    return record?.order === order(key) ? record : undefined;
  }

  /** The record that a search settles on, and the thesis's code. */
  seek(key, match = "ge") {
    const found = this.get(key);
    if (found && match.endsWith("e")) return { code: 0, record: found };
    const record = this.records[this.indexOf(key) + (match[0] === "l" ? -1 : found ? 1 : 0)];
    return { code: record ? 1 : 2, record };
  }

  put(key, data) {
    const old = this.get(key);
    this.records.splice(this.indexOf(key), old ? 1 : 0, {
      key: old?.key ?? key,
      data,
      order: order(key),
    });
  }

  delete(key) {
    if (this.get(key)) this.records.splice(this.indexOf(key), 1);
  }

  clone() {
    return Object.assign(new Model(), { records: [...this.records] });
  }
}

/** A thesis pointer over a model. It is moved at once when its record is deleted. */
export class ModelPointer {
  key = undefined;
  off = "before";
  unread = false;

  constructor(model) {
    this.model = model;
  }

  land(record, off) {
    Object.assign(this, { key: record?.key, off, unread: false });
    return record;
  }

  seek(key, match = "ge") {
    const result = this.model.seek(key, match);
    this.land(result.record, match[0] === "g" ? "beyond" : "before");
    return result;
  }

  read() {
    this.unread = false;
    return this.key && this.model.get(this.key);
  }

  next() {
    if (!this.key) {
      return this.land(this.off === "before" ? this.model.records[0] : undefined, "beyond");
    }
    return this.unread ? this.read() : this.seek(this.key, "gt").record;
  }

  previous() {
    if (!this.key) {
      return this.land(this.off === "beyond" ? this.model.records.at(-1) : undefined, "before");
    }
    return this.seek(this.key, "lt").record;
  }

  leaveIfDeleted() {
    if (!this.key || this.model.get(this.key)) return;
    this.seek(this.key);
    this.unread = true;
  }
}
