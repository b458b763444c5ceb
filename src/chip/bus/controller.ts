import { CCB0_ADDRESS } from '../../isa/vectors.js';
import { hex } from '../../support/numbers.js';
import type { Signal } from '../../support/signal.js';
import { NoticedSignal } from '../noticed-signal.js';
import type { Scheduler } from '../scheduler.js';
import { Address, Size } from './access.js';
import type { BoardTiming } from './area.js';
import type { BusParts } from './bus-parts.js';
import type { DataCycles } from './bus.js';
import { ControlSignals } from './control-signals.js';
import { CYCLE_STATES } from './cycle.js';
import type { BusCycle } from './cycle.js';
import type { MemoryMap } from './memory-map.js';
import { Prefetcher } from './prefetcher.js';
import { Demand, Graph, LONGEST_GAP, QueueGraph, Way, placeOf } from './queue-graph.js';
import { NOWHERE } from './queue.js';
import type { Queue } from './queue.js';

/** What a jump's time allows for reloading the slave PC and fetching the first byte. */
const REFILL_STATES = 4;
/** A data cycle is asked for no sooner than this before its step ends. No step that has one is shorter. */
const DATA_LEAD_STATES = 8;

const NO_WAY = -1;

/** The external bus in time: what instructions, jumps and data accesses have to wait for, and the data's cycles. */
export class BusController implements DataCycles {
  readonly signals: ControlSignals;
  /** Each cycle, some time after its end. */
  readonly cycles: Signal<BusCycle> = new NoticedSignal(() => this.leaveGraph());
  private readonly scheduler: Scheduler;
  private readonly prefetcher: Prefetcher;
  private readonly queue: Queue;
  private readonly graph = new QueueGraph();
  /** While the CPU follows the graph, this stands for `queue`. Compiled blocks take its first way themselves. */
  situation: number = Graph.Off;
  readonly ways: Int32Array = this.graph.ways;
  readonly state: {
    /** The CPU asks nothing of the bus before this. */
    cpuAt: number;
    /** A byte in the queue whose memory has been written since. */
    stale: number;
  };
  /** Of the access under way, for those who listen. */
  private readonly dataCycles: BusCycle[] = [];

  constructor(
    private readonly parts: BusParts,
    private readonly memoryMap: MemoryMap,
  ) {
    const { bus, scheduler, keeper } = parts;
    this.scheduler = scheduler;
    this.state = keeper.keep({ cpuAt: 0, stale: NOWHERE });
    this.signals = new ControlSignals(parts, memoryMap);
    this.prefetcher = new Prefetcher(parts, this.signals, this.cycles);
    this.queue = this.prefetcher.queue;
    this.signals.changing.subscribe(() => this.catchUp());
    this.signals.changed.subscribe(() => {
      this.leaveGraph();
      this.graph.clear();
    });
    keeper.restoring.subscribe(() => this.leaveGraph());
    keeper.saving.subscribe(() => this.catchUp());
    bus.dataCycles = this;
  }

  reset(): void {
    this.catchUp();
    this.prefetcher.restart(false);
    this.state.stale = NOWHERE;
  }

  leaveReset(): void {
    this.signals.leaveReset();
    this.prefetcher.restart(this.isExternal(CCB0_ADDRESS));
  }

  isExternal(codeAddress: number): boolean {
    return codeAddress >= this.memoryMap.internalEnd || codeAddress < Address.Otprom;
  }

  /** Whether an access there takes two cycles. */
  splits(address: number, size: Size): boolean {
    const { external } = this.parts.bus.areaAt(address);
    return external !== undefined && size === Size.Word && this.signals.widthOf(external) === 8;
  }

  /** For a boundary between steps. Returns a state before which every cycle has been told of. */
  catchUp(): number {
    const { state, queue } = this;
    const { now } = this.scheduler;
    this.leaveGraph();
    this.prefetcher.runTo(now);
    if (state.cpuAt < now) state.cpuAt = now;
    return queue.cycleAt === NOWHERE ? now : queue.freeAt - queue.waits - CYCLE_STATES;
  }

  /** As an instruction in external memory begins: waits for its bytes. */
  take(address: number, length: number): void {
    const { state, scheduler } = this;
    const { now } = scheduler;
    const delay = this.follow(placeOf(length, address), now);
    if (delay === NO_WAY) this.takeAnew(address, length, now);
    else {
      scheduler.remaining -= delay;
      state.cpuAt = now + delay + length;
    }
  }

  /** As a jump, a call, a return or an interrupt's entry ends. */
  readonly reload = (target: number): void => {
    const { state } = this;
    if (!this.isExternal(target) && this.isAtRest()) return;
    const time = this.requestTime(REFILL_STATES);
    if (this.follow(placeOf(Demand.Jump, target), time) === NO_WAY) this.reloadAnew(target, time);
    else state.cpuAt = time;
  };

  readonly beginAccess = (timing: BoardTiming, address: number, size: Size, writing: boolean): void => {
    const { signals } = this;
    const wide = signals.widthOf(timing) === 16;
    const length = size === Size.Word ? 2 : 1;
    if (!signals.isSound)
      signals.checkAccess(address, writing, wide && (length === 2 || (address & 1) === 1));
    let time = this.winBus(this.requestTime(DATA_LEAD_STATES));
    if (writing) this.noteWrite(address, length);

    const cycles = wide ? 1 : length;
    if (signals.notReady || this.cycles.observed) {
      time = this.followDataCycles(writing ? 'write' : 'read', timing, time, address, length, cycles);
    } else {
      const states = cycles * (CYCLE_STATES + signals.waitsOf(timing));
      // The table's time includes one cycle with no waits.
      this.scheduler.spend(states - CYCLE_STATES);
      time += states;
    }
    this.queue.freeAt = this.state.cpuAt = time;
  };

  endAccess(value: number): void {
    if (this.dataCycles.length > 0) this.tellOfData(value);
  }

  private get present(): Readonly<Queue> {
    return this.situation === Graph.Off ? this.queue : this.graph.queueOf(this.situation);
  }

  /** No code comes from the bus, and no fetch is under way. */
  private isAtRest(): boolean {
    const { head, cycleAt } = this.present;
    return head === NOWHERE && cycleAt === NOWHERE && !this.prefetcher.fetchesCcbs;
  }

  private requestTime(lead: number): number {
    const time = this.scheduler.now - lead;
    return time < this.state.cpuAt ? this.state.cpuAt : time;
  }

  /** Takes the way that the graph has for a demand at `time`, and returns its delay. */
  private follow(place: number, time: number): number {
    const states = time - this.state.cpuAt;
    const way = states <= LONGEST_GAP ? this.graph.find(this.situation, place, states | 0) : Graph.NoRow;
    if (way === Graph.NoRow) return NO_WAY;
    this.situation = this.ways[way + Way.To];
    return this.ways[way + Way.Delay];
  }

  /** Brings `queue` up to date, and returns the situation that stood for it. */
  private leaveGraph(): number {
    const { situation, queue } = this;
    if (situation === Graph.Off) return situation;
    const known = this.graph.queueOf(situation);
    queue.head = known.head;
    queue.held = known.held;
    queue.cycleAt = known.cycleAt;
    queue.bringing = known.bringing;
    queue.waits = known.waits;
    queue.freeAt = this.state.cpuAt + known.freeAt;
    this.situation = Graph.Off;
    return situation;
  }

  /** After a demand has been worked out that came at `time`. The graph knows only the ordinary cases. */
  private joinGraph(from: number, place: number, time: number, delay: number, length: number): void {
    const { state, graph } = this;
    const gap = time - state.cpuAt;
    state.cpuAt = time + delay + length;
    if (
      !this.signals.isSteady ||
      this.cycles.observed ||
      state.stale !== NOWHERE ||
      this.prefetcher.fetchesCcbs
    )
      return;
    if (graph.isFull) {
      graph.clear();
      return;
    }
    this.situation = graph.situationOf(this.queue, state.cpuAt);
    graph.connect(from, place, gap, delay, this.situation);
  }

  private takeAnew(address: number, length: number, start: number): void {
    const { state, prefetcher } = this;
    const from = this.leaveGraph();
    this.signals.checkFetch(address);
    if (this.queue.head !== address) {
      // A reset or a debugger has put the PC here.
      prefetcher.runTo(start);
      this.flush(address, start);
    }
    if (state.stale !== NOWHERE && ((state.stale - address) & 0xffff) < length) this.warnOfStaleByte();
    const delay = prefetcher.supply(start, length);
    this.joinGraph(from, placeOf(length, address), start, delay, length);
  }

  /** The new stream's first cycle starts a state later. */
  private reloadAnew(target: number, time: number): void {
    const from = this.leaveGraph();
    this.prefetcher.runTo(time);
    this.flush(target, time + 1);
    this.joinGraph(from, placeOf(Demand.Jump, target), time, 0, 0);
  }

  /** Waits from `time` until the queue leaves the bus to the CPU, and returns when that is. */
  private winBus(time: number): number {
    const known = this.follow(Demand.Data, time);
    if (known !== NO_WAY) {
      this.scheduler.spend(known);
      return (this.state.cpuAt = time + known);
    }
    if (this.isAtRest()) return time;
    const from = this.leaveGraph();
    const delay = this.prefetcher.giveWay(time);
    this.joinGraph(from, Demand.Data, time, delay, 0);
    return time + delay;
  }

  /** A fetch that is under way ends first, and its bytes are dropped. */
  private flush(target: number, firstCycle: number): void {
    const { queue } = this;
    queue.held = queue.bringing = 0;
    queue.head = this.isExternal(target) ? target : NOWHERE;
    this.state.stale = NOWHERE;
    if (queue.head !== NOWHERE && queue.freeAt < firstCycle) queue.freeAt = firstCycle;
  }

  /** Cycle by cycle, for the READY pin or a listener. Pays for them, and returns their end. */
  private followDataCycles(
    kind: BusCycle['kind'],
    timing: BoardTiming,
    from: number,
    first: number,
    bytes: number,
    cycles: number,
  ): number {
    const { signals, scheduler } = this;
    let start = from;
    for (let cycle = 0; cycle < cycles; cycle++) {
      let waits = signals.waitsOf(timing);
      scheduler.spend(waits + cycle * CYCLE_STATES);
      while (signals.addsWait(waits)) {
        scheduler.spend(1);
        signals.checkWaits(++waits);
        scheduler.ringDue();
      }
      if (this.cycles.observed) {
        const { outputs, ccr0 } = signals;
        const [width, address, length] = [signals.widthOf(timing), first + cycle, bytes / cycles];
        this.dataCycles.push({ kind, start, waits, width, address, length, value: 0, outputs, ccr0 });
      }
      start += CYCLE_STATES + waits;
    }
    return start;
  }

  private tellOfData(value: number): void {
    this.dataCycles.splice(0).forEach((cycle, index) => {
      this.cycles.emit({ ...cycle, value: cycle.length === 2 ? value : (value >> (8 * index)) & 0xff });
    });
  }

  private noteWrite(address: number, length: number): void {
    const { head, held } = this.present;
    const lastOffset = (address + length - 1 - head) & 0xffff;
    if (head === NOWHERE || lastOffset >= held + length - 1) return;
    if (this.parts.bus.areaAt(address).kind !== 'ram') return;
    this.leaveGraph();
    this.state.stale = lastOffset < length ? head : address;
  }

  private warnOfStaleByte(): void {
    const { stale } = this.state;
    this.state.stale = NOWHERE;
    const describe = (): string =>
      `${hex(stale)} was written after the prefetch queue had fetched it, so a real chip would run the old code; ` +
      'put a jump in between';
    this.parts.reporter.warn('stale-code', describe);
  }
}
