import { States } from './model/moment.js';

/** How far the plant has come through the gates' timetable. It is plain data. */
export interface Progress {
  anchorAt: number;
  /** The time of the last edge or step's end that it has been through. */
  reached: number;
  /** That of the next. */
  eventAt: number;
  nextEdge: number;
  /** When each sensor next has work, in states from the anchor. */
  due: number[];
  /** The soonest of those, or 0 while the plant is troubled. */
  alert: number;
}

export function copyProgress(from: Progress, to: Progress): void {
  to.anchorAt = from.anchorAt;
  to.reached = from.reached;
  to.eventAt = from.eventAt;
  to.nextEdge = from.nextEdge;
  to.alert = from.alert;
  for (let index = 0; index < from.due.length; index++) to.due[index] = from.due[index];
}

export function startingProgress(): Progress {
  return { anchorAt: 0, reached: 0, eventAt: Infinity, nextEdge: 0, due: [], alert: States.Never };
}
