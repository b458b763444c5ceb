/** Checkpoints, stored so that the build that wrote a saved run need not replay it. */
import { readFileSync } from 'node:fs';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Snapshot } from '../../chip/state.js';
import type { Checkpoint } from '../../debug/history.js';
import { tagged, untagged } from '../../debug/tagged.js';
import { sha256 } from './container.js';

/** A checkpoint's units and pages are null where they are those of the one before. */
type Stored = readonly [time: number, inputs: number, units: unknown[], pages: unknown[]];

const KEY_BYTES = 32;
const LARGEST_BYTES = 600_000;
const LARGEST_UNPACKED_BYTES = 48 << 20;
const QUALITY = 5;

/** Tells one build from another: the command is one bundled file. See `fittingsOf`. */
export function cacheKey(fittings: readonly (Uint8Array | string)[]): Buffer {
  return sha256(readFileSync(new URL(import.meta.url)), ...fittings);
}

function hasShapeOf(live: unknown, saved: unknown): boolean {
  if (typeof live !== 'object' || live === null)
    return (
      live === undefined ||
      live === null ||
      saved === undefined ||
      saved === null ||
      typeof saved === typeof live
    );
  if (typeof saved !== 'object' || saved === null) return saved === undefined || saved === null;
  if (live.constructor !== saved.constructor) return false;
  if (ArrayBuffer.isView(live)) return live.byteLength === (saved as ArrayBufferView).byteLength;
  const fields = saved as Record<string, unknown>;
  return (
    Array.isArray(live) ||
    Object.entries(live).every(([key, inner]) => key in fields && hasShapeOf(inner, fields[key]))
  );
}

function changes(items: readonly unknown[], earlier: readonly unknown[]): unknown[] {
  return items.map((item, index) => (item === earlier[index] ? null : tagged(item)));
}

/** The first checkpoint is power-on, which any reader can build. Of the others, as many are kept as fit. */
export function packCache(key: Buffer, checkpoints: readonly Checkpoint[], units: number): Buffer {
  const stored = checkpoints.slice(1).map(({ time, inputs, snapshot }, index): Stored => {
    const earlier = checkpoints[index].snapshot;
    return [
      time,
      inputs,
      changes(snapshot.units.slice(0, units), earlier.units),
      changes(snapshot.pages, earlier.pages),
    ];
  });
  const text = Buffer.from(JSON.stringify(stored));
  const params = { [constants.BROTLI_PARAM_QUALITY]: QUALITY };
  const packed = text.length > LARGEST_UNPACKED_BYTES ? undefined : brotliCompressSync(text, { params });
  if (packed && (packed.length <= LARGEST_BYTES || checkpoints.length <= 2))
    return Buffer.concat([key, packed]);
  if (checkpoints.length <= 2) return Buffer.alloc(0);
  const fewer = checkpoints.filter((_, index) => index % 2 === 0 || index === checkpoints.length - 1);
  return packCache(key, fewer.length < checkpoints.length ? fewer : fewer.toSpliced(1, 1), units);
}

function unpacked(cache: Buffer, powerOn: Snapshot): Checkpoint[] {
  const text = brotliDecompressSync(cache.subarray(KEY_BYTES), { maxOutputLength: LARGEST_UNPACKED_BYTES });
  const merged = <T>(stored: readonly unknown[], earlier: readonly T[], live: readonly T[]): T[] =>
    stored.map((item, index) => {
      if (index >= earlier.length) throw new TypeError('there are too many units');
      const value = item === null ? earlier[index] : untagged(item);
      if (typeof value !== 'object' || !hasShapeOf(live[index], value))
        throw new TypeError('a unit is of another kind');
      return value as T;
    });
  let snapshot = powerOn;
  return (JSON.parse(text.toString()) as Stored[]).map(([time, inputs, units, pages]) => {
    snapshot = {
      units: merged(units, snapshot.units, powerOn.units),
      pages: merged(pages, snapshot.pages, powerOn.pages),
    };
    return { time, inputs, snapshot };
  });
}

/** Undefined if another build wrote it, or if it does not fit the machine whose first state is `powerOn`. */
export function unpackCache(cache: Buffer, key: Buffer, powerOn: Snapshot): Checkpoint[] | undefined {
  try {
    return key.equals(cache.subarray(0, KEY_BYTES)) ? unpacked(cache, powerOn) : undefined;
  } catch {
    return undefined;
  }
}
