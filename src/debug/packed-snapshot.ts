import type { Machine } from '../chip/machine.js';
import type { Snapshot } from '../chip/state.js';

/** Beyond this many, the values that differ take about as much room as a snapshot of their own. */
const MOST_VALUES = 512;
/** What a snapshot takes beside its pages. */
const UNITS_BYTES = 12_000;

/** Changes are a flat list: a key and its new value; or `ENTER`, a key, the changes inside it and `LEAVE`. */
const ENTER = -1;
const LEAVE = -2;

type Key = string | number;
type Container = Record<Key, unknown>;

function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && value !== null;
}

function isList(value: object): value is { readonly length: number; slice(): unknown } {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function haveSameKeys(a: Container, b: Container): boolean {
  if (a.constructor !== b.constructor) return false;
  if (isList(a)) return a.length === b.length;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => key in b);
}

function valuesIn(value: unknown): number {
  if (!isContainer(value)) return 1;
  if (ArrayBuffer.isView(value)) return 1 + Number(value.length);
  return Object.values(value).reduce((sum: number, inner) => sum + valuesIn(inner), 1);
}

function survivesJson(value: unknown): boolean {
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  return typeof value === 'string' || typeof value === 'boolean';
}

/** Adds what differs inside two containers with the same keys to `changes`, and returns how many values that is. */
function compare(old: Container, now: Container, changes: unknown[]): number {
  let values = 0;
  if (ArrayBuffer.isView(now)) {
    const [before, after] = [old, now] as unknown as ArrayLike<number>[];
    for (let i = 0; i < after.length && values <= MOST_VALUES; i++) {
      if (before[i] === after[i]) continue;
      changes.push(i, after[i]);
      values++;
    }
    return values;
  }
  for (const key of Array.isArray(now) ? now.keys() : Object.keys(now)) {
    const [before, after] = [old[key], now[key]];
    if (Object.is(before, after)) continue;
    if (isContainer(before) && isContainer(after) && haveSameKeys(before, after)) {
      changes.push(ENTER, key);
      const inside = compare(before, after, changes);
      if (inside === 0) changes.length -= 2;
      else changes.push(LEAVE);
      values += inside;
    } else {
      changes.push(key, after);
      values += valuesIn(after);
    }
    if (values > MOST_VALUES) break;
  }
  return values;
}

/** A copy of `old` with the changes up to the next `LEAVE`. It shares all that they do not touch. */
function patched(old: Container, changes: Iterator<unknown, unknown>): Container {
  const copy = (isList(old) ? old.slice() : { ...old }) as Container;
  for (let next = changes.next(); !next.done && next.value !== LEAVE; next = changes.next()) {
    const key = (next.value === ENTER ? changes.next() : next).value as Key;
    copy[key] = next.value === ENTER ? patched(old[key] as Container, changes) : changes.next().value;
  }
  return copy;
}

function ownPageBytes({ pages }: Snapshot, earlier: Snapshot | undefined): number {
  return pages.reduce((sum, page, index) => sum + (page === earlier?.pages[index] ? 0 : page.byteLength), 0);
}

/**
 * A snapshot that is to be kept for long, as the few values in which it differs from a base that many share. Whole ones
 * cost far more than their size: their pages lie outside V8's heap, so dropped ones pile up before it collects them.
 */
export class PackedSnapshot {
  /** The room for its changes or, if it is a new base, for what it does not share with the last. */
  readonly bytes: number;
  private readonly base: Snapshot;
  /** As JSON, with null for each of the `others`. */
  private readonly changes: string = '[]';
  private readonly others: readonly unknown[] = [];

  constructor(snapshot: Snapshot, earlier: PackedSnapshot | undefined) {
    const base = earlier?.base;
    const changes: unknown[] = [];
    const values = base ? compare({ ...base }, { ...snapshot }, changes) : Infinity;
    if (base && values <= MOST_VALUES) {
      this.base = base;
      this.changes = JSON.stringify(changes.map((item) => (survivesJson(item) ? item : null)));
      // A filtered array has room to grow, and a copy has none.
      this.others = changes.filter((item) => !survivesJson(item)).slice();
      this.bytes = this.changes.length;
    } else {
      this.base = snapshot;
      this.bytes = UNITS_BYTES + ownPageBytes(snapshot, base);
    }
  }

  static of(machine: Machine, earlier: PackedSnapshot | undefined): PackedSnapshot {
    return new PackedSnapshot(machine.save(earlier?.base), earlier);
  }

  unpack(): Snapshot {
    const others = this.others.values();
    const changes = (JSON.parse(this.changes) as unknown[]).map((item) => item ?? others.next().value);
    return patched({ ...this.base }, changes.values()) as unknown as Snapshot;
  }
}
