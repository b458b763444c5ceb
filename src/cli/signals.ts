import { constants } from 'node:os';

export type StopSignal = 'SIGINT' | 'SIGTERM' | 'SIGHUP';

/** Tells the init to pass a signal on as a message, or as itself again. */
export interface Claim {
  readonly signal: StopSignal;
  readonly isHandled: boolean;
}

export const STOP_SIGNALS: readonly StopSignal[] = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** Set for the child of `actAsInit`. */
export const INIT_VARIABLE = 'MCS96_UNDER_INIT';
/** After this the process exits, even if a reader of standard output would keep it alive. */
const LONGEST_STOP_MS = 4000;

const handlers = new Map<StopSignal, () => void>();
/** How often each signal has come straight, and by way of the init. */
const arrivals = new Map<StopSignal, Record<'direct' | 'relayed', number>>();
let isUnderInit = false;

/** The status that a shell gives a process that the signal ended. */
export function signalStatus(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** Ctrl-C reaches both the init and its child, and must count once. */
function arrive(signal: StopSignal, way: 'direct' | 'relayed'): void {
  const counts = arrivals.get(signal) ?? { direct: 0, relayed: 0 };
  const before = Math.max(counts.direct, counts.relayed);
  arrivals.set(signal, counts);
  if (++counts[way] <= before) return;
  const handler = handlers.get(signal);
  if (handler) handler();
  else process.exit(signalStatus(signal));
}

function arriveDirectly(signal: StopSignal): void {
  arrive(signal, 'direct');
}

/** Without a handler, the signal ends the process at once. */
export function setSignalHandler(signal: StopSignal, handler: (() => void) | undefined): void {
  if (handler) handlers.set(signal, handler);
  else handlers.delete(signal);
  const isHandled = handler !== undefined;
  const listens = isHandled || process.pid === 1;
  if (!listens) process.off(signal, arriveDirectly);
  else if (!process.listeners(signal).includes(arriveDirectly as NodeJS.SignalsListener))
    process.on(signal, arriveDirectly);
  if (isUnderInit) process.send?.({ signal, isHandled } satisfies Claim, () => undefined);
}

/** Hears the init, if there is one. A first process that could start no child acts on a signal when it is idle. */
export function obeySignals(): void {
  if (process.pid === 1) for (const signal of STOP_SIGNALS) setSignalHandler(signal, undefined);
  isUnderInit = INIT_VARIABLE in process.env;
  if (!isUnderInit) return;
  Reflect.deleteProperty(process.env, INIT_VARIABLE);
  process.on('message', (signal) => arrive(signal as StopSignal, 'relayed'));
  process.channel?.unref();
}

/**
 * Resolves at the first signal, so that the command can close in good order; a second one exits at once.
 * Call it once the files are loaded: a handler cannot interrupt that work, and the default action does.
 */
export function stopSignal(signals: readonly StopSignal[] = STOP_SIGNALS): Promise<StopSignal> {
  let stopping = false;
  return new Promise((resolve) => {
    for (const signal of signals) {
      setSignalHandler(signal, () => {
        if (stopping) process.exit(signalStatus(signal));
        stopping = true;
        setTimeout(() => process.exit(process.exitCode ?? signalStatus(signal)), LONGEST_STOP_MS).unref();
        resolve(signal);
      });
    }
  });
}

/** For loading after `stopSignal`, with no output open: the default action is back for so long. */
export async function abortably<T>(load: () => Promise<T>): Promise<T> {
  const suspended = [...handlers];
  for (const [signal] of suspended) setSignalHandler(signal, undefined);
  try {
    return await load();
  } finally {
    for (const [signal, handler] of suspended) setSignalHandler(signal, handler);
  }
}
