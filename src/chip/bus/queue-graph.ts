/**
 * In a loop the queue is found as it was the last time round, so what becomes of it need not be worked out again.
 * The situations that it has been in, and the ways from one to the next, are remembered as a graph. That is one
 * array of numbers, which takes a fraction of the processor's cache that objects would.
 */
import { emptyQueue } from './queue.js';
import type { Queue } from './queue.js';

/** What the CPU wants of the queue. The numbers from 1 to 7 are instructions of that many bytes. */
export const enum Demand {
  Jump = 8,
  Data = 9,
}

/** A row of `ways`. A situation is the index of its first way. */
export const enum Way {
  /** 0 in a way that is never taken. */
  Place,
  /** States since the last demand. */
  Gap,
  /** States for which the CPU waits. */
  Delay,
  To,
  Size,
  SizeShift = 2,
}

export const enum Graph {
  /** Where the CPU is while the queue is being worked out. No way leads on from it. */
  Off = 0,
  NoRow = -1,
  MostWays = 0x1_0000,
  /** Changes no row's index, but shows V8 that it is within bounds. */
  RowMask = (MostWays - 1) * Way.Size,
}

/** A bus that has been left alone for longer is not worth a way. */
export const LONGEST_GAP = 0x3ff;
const DEMAND_BITS = 0xf;

/** `address` is an instruction's or a jump's target. */
export function placeOf(demand: number, address: number): number {
  return (address << 4) | demand;
}

function isSame(known: Queue, queue: Queue, origin: number): boolean {
  const sameFetch =
    known.cycleAt === queue.cycleAt && known.bringing === queue.bringing && known.waits === queue.waits;
  return sameFetch && known.held === queue.held && known.freeAt === queue.freeAt - origin;
}

export class QueueGraph {
  readonly ways = new Int32Array(Graph.MostWays * Way.Size);
  /** For each row: the next of its situation's, and that situation's queue, whose `freeAt` counts from the last demand. */
  private readonly others = new Int32Array(Graph.MostWays).fill(Graph.NoRow, 0, 1);
  private readonly queues: Queue[] = [emptyQueue(0)];
  /** By their heads. */
  private readonly situations = new Map<number, number[]>();

  /** There is no room for another situation and a way to it. */
  get isFull(): boolean {
    return this.queues.length + 2 > Graph.MostWays;
  }

  /** When it is full, or the bus's settings change. */
  clear(): void {
    if (this.situations.size === 0) return;
    this.situations.clear();
    this.queues.length = 1;
  }

  queueOf(situation: number): Readonly<Queue> {
    return this.queues[situation >> Way.SizeShift];
  }

  situationOf(queue: Queue, origin: number): number {
    const known = this.situations.get(queue.head) ?? [];
    for (const other of known) if (isSame(this.queueOf(other), queue, origin)) return other;
    const situation = this.addRow({ ...queue, freeAt: (queue.freeAt - origin) | 0 }, Graph.NoRow);
    this.ways[situation + Way.Place] = 0;
    this.situations.set(queue.head, [situation, ...known]);
    return situation;
  }

  /** The row of a way, or NoRow. An instruction's becomes the first, since compiled blocks try only that. */
  find(situation: number, place: number, gap: number): number {
    const { ways } = this;
    let row = situation;
    while (ways[row + Way.Place] !== place || ways[row + Way.Gap] !== gap) {
      row = this.others[row >> Way.SizeShift];
      if (row === Graph.NoRow) return row;
    }
    if (row === situation || (place & DEMAND_BITS) >= Demand.Jump) return row;
    this.swap(situation, row);
    return situation;
  }

  connect(from: number, place: number, gap: number, delay: number, to: number): void {
    const { ways, others } = this;
    if (from === Graph.Off || gap > LONGEST_GAP) return;
    if (ways[from + Way.Place] !== 0) {
      const row = this.addRow(this.queueOf(from), others[from >> Way.SizeShift]);
      others[from >> Way.SizeShift] = row;
      this.swap(from, row);
    }
    ways.set([place, gap, delay, to], from);
  }

  private addRow(queue: Queue, other: number): number {
    this.others[this.queues.length] = other;
    return (this.queues.push(queue) - 1) * Way.Size;
  }

  private swap(one: number, other: number): void {
    const { ways } = this;
    for (let column = 0; column < Way.Size; column++) {
      const held = ways[one + column];
      ways[one + column] = ways[other + column];
      ways[other + column] = held;
    }
  }
}
