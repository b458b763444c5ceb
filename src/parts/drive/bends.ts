import { NoticedSignal } from '../../chip/noticed-signal.js';
import type { Signal } from '../../support/signal.js';
import type { StockBoard } from '../stock-board.js';
import type { Course } from './course.js';

/** Emits at each anchor's own state. While anyone listens, it looks at every gate edge and step's end. */
export function bends(board: StockBoard, course: Course): Signal {
  const signal = new NoticedSignal(
    () => undefined,
    () => lookSoon(),
  );
  const probe = board.probe(() => {
    course.catchUp();
    probe.at(course.nextEvent);
    if (course.anchorAt === board.now) signal.emit();
  });
  const lookSoon = (): void => probe.at(signal.observed ? board.now : Infinity);
  course.changed.subscribe(lookSoon);
  board.onRestore(lookSoon);
  return signal;
}
