/**
 * Everything that changes while the chip runs is plain data kept here: numbers, booleans, strings, and
 * arrays, typed arrays and objects of those. That is what makes snapshots and reverse execution possible.
 */
import { Signal } from '../support/signal.js';

const PAGE_SIZE = 2048;

/** It shares the units and the pages of memory that have not changed with an earlier one. */
export interface Snapshot {
  readonly units: readonly unknown[];
  readonly pages: readonly Int32Array[];
}

type NumberArray = Uint8Array | Int32Array | Float64Array;

function copyOf(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return (value as NumberArray).slice();
  if (Array.isArray(value)) return value.map(copyOf);
  const copy: Record<string, unknown> = { ...value };
  for (const key in copy) copy[key] = copyOf(copy[key]);
  return copy;
}

/** Copies in place, because units hold on to their state objects. Returns what the owner should now hold. */
function overwrite(live: unknown, saved: unknown): unknown {
  if (typeof live !== 'object' || live === null || typeof saved !== 'object' || saved === null) {
    return copyOf(saved);
  }
  if (ArrayBuffer.isView(live)) {
    (live as NumberArray).set(saved as NumberArray);
    return live;
  }
  if (Array.isArray(live)) live.length = (saved as unknown[]).length;
  const target = live as Record<string, unknown>;
  // A user's part may keep a table whose keys come and go.
  for (const key in target) if (!(key in saved)) Reflect.deleteProperty(target, key);
  for (const [key, value] of Object.entries(saved)) target[key] = overwrite(target[key], value);
  return live;
}

function sameNumbers(a: NumberArray, b: NumberArray): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

function isUnchanged(live: unknown, saved: unknown): boolean {
  if (typeof live !== 'object' || live === null || typeof saved !== 'object' || saved === null) {
    return live === saved;
  }
  if (ArrayBuffer.isView(live)) return sameNumbers(live as NumberArray, saved as NumberArray);
  if (Array.isArray(live)) {
    const items = saved as unknown[];
    return live.length === items.length && live.every((item, index) => isUnchanged(item, items[index]));
  }
  const [now, old] = [live, saved] as Record<string, unknown>[];
  const keys = Object.keys(now);
  return keys.length === Object.keys(old).length && keys.every((key) => isUnchanged(now[key], old[key]));
}

export class StateKeeper {
  /** Before a snapshot: whatever is worked out on demand must be brought up to date. */
  readonly saving = new Signal();
  readonly restoring = new Signal();
  /** After a restore: whatever is derived from the state must be derived again. */
  readonly restored = new Signal();
  private readonly units: object[] = [];
  private readonly pages: Int32Array[] = [];

  /** Includes `state` in snapshots. Its typed arrays keep their lengths. */
  keep<State extends object>(state: State): State {
    this.units.push(state);
    return state;
  }

  /** A large array that mostly stays the same between snapshots. */
  keepMemory(size: number): Uint8Array {
    const buffer = new ArrayBuffer(Math.ceil(size / PAGE_SIZE) * PAGE_SIZE);
    for (let offset = 0; offset < size; offset += PAGE_SIZE) {
      this.pages.push(new Int32Array(buffer, offset, PAGE_SIZE / Int32Array.BYTES_PER_ELEMENT));
    }
    return new Uint8Array(buffer);
  }

  save(earlier?: Snapshot): Snapshot {
    this.saving.emit();
    return {
      units: this.units.map((unit, index) => {
        const old = earlier?.units[index];
        return isUnchanged(unit, old) ? old : copyOf(unit);
      }),
      pages: this.pages.map((page, index) => {
        const old = earlier?.pages[index];
        return old && sameNumbers(page, old) ? old : page.slice();
      }),
    };
  }

  restore(snapshot: Snapshot): void {
    this.restoring.emit();
    snapshot.units.forEach((saved, index) => overwrite(this.units[index], saved));
    snapshot.pages.forEach((saved, index) => this.pages[index].set(saved));
    this.restored.emit();
  }
}
