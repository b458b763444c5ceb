/** How far the heap may get towards V8's own limit before a collection begins. */
const TRIGGER_PERCENT = 20;
/** Once a flag has changed, Node compiles its own modules afresh, which would slow the start. */
const DELAY_MS = 1000;

/**
 * For a process that keeps history. What that forgets is old garbage, and so are the buffers of a serial stream; V8
 * would let some 40 MB of them pile up, which is several times what is kept.
 */
export function collectGarbageSooner(): void {
  const setFlag = async (): Promise<void> =>
    (await import('node:v8')).setFlagsFromString(`--incremental-marking-soft-trigger=${TRIGGER_PERCENT}`);
  setTimeout(() => void setFlag(), DELAY_MS).unref();
}
