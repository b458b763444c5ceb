import { NoticedSignal } from '../../chip/noticed-signal.js';
import type { Signal, Unsubscribe } from '../../support/signal.js';
import type { StockBoard } from '../stock-board.js';
import type { Course } from './course.js';

/** Emits at each anchor's own state. While anyone listens, it looks at every gate edge and step's end. */
export function bends(board: StockBoard, course: Course): Signal {
  let unsubscribe: Unsubscribe | undefined;
  const lookSoon = (): void => probe.at(signal.observed ? board.now : Infinity);
  const recount = (): void => {
    unsubscribe?.();
    unsubscribe = signal.observed ? course.changed.subscribe(lookSoon) : undefined;
    lookSoon();
  };
  const signal: Signal = new NoticedSignal(() => undefined, recount);
  const probe = board.probe(() => {
    course.catchUp();
    probe.at(course.nextEvent);
    if (course.anchorAt === board.now) signal.emit();
  });
  board.onRestore(lookSoon);
  return signal;
}
