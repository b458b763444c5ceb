/** Plain data in a form that JSON can hold: it has no typed arrays, undefined, infinities or minus zero. */

const TAG = '$';
const NUMBER_ARRAYS = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
];

export function tagged(value: unknown): unknown {
  if (value === undefined) return { [TAG]: 'undefined' };
  if (typeof value === 'number' && (!Number.isFinite(value) || Object.is(value, -0)))
    return { [TAG]: Object.is(value, -0) ? '-0' : String(value) };
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(tagged);
  if (!ArrayBuffer.isView(value))
    return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, tagged(inner)]));
  const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
  return { [TAG]: NUMBER_ARRAYS.findIndex((type) => value instanceof type), bytes };
}

export function untagged(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(untagged);
  const { [TAG]: tag, bytes } = value as Record<string, unknown>;
  if (typeof tag === 'string') return tag === 'undefined' ? undefined : Number(tag);
  if (typeof tag === 'number')
    return new NUMBER_ARRAYS[tag](Uint8Array.from(Buffer.from(String(bytes), 'base64')).buffer);
  // A restore copies by key, and must not be led into a prototype.
  if (Object.keys(value).some((key) => key in Object.prototype)) throw new TypeError('a key is reserved');
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, untagged(inner)]));
}
