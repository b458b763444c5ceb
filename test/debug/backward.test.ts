import { describe, expect, it } from 'vitest';
import { runMonitorCommand } from '../../src/debug/monitor/monitor.js';
import { debug } from '../support/debugger.js';

const PROGRAM = `
        RSEG AT 30H
COUNT:  DSW   1
ROUNDS: DSW   1
TICKS:  DSW   1
        CSEG AT 2080H
MAIN:   LD    SP,#100H
        LDB   INT_MASK,#2
        EI
LOOP:   INC   COUNT
        JNE   CALLS
WRAP:   INC   ROUNDS
CALLS:  SCALL WORK
AFTER:  SJMP  LOOP
WORK:   LDB   AL,P0_PIN
        ADDB  BL,AL
LEAVE:  RET
ONAD:   PUSHF
TICK:   INC   TICKS
        POPF
        RET
        CSEG AT 2002H
        DCW   ONAD`;

/** Long enough for several checkpoints. */
const LONG = 12_000_000;

async function stoppedAt(label: string, after = 1000) {
  const session = debug(PROGRAM);
  await session.target.continue({ until: after });
  const remove = session.target.triggers.addBreakpoint({ address: session.address(label) });
  await session.target.continue();
  remove();
  return session;
}

describe('stepping back', () => {
  it('enters a routine from its end, or passes over it', async () => {
    for (const [over, place] of [
      [false, 'LEAVE'],
      [true, 'CALLS'],
    ] as const) {
      const { target, here } = await stoppedAt('AFTER');
      await target.stepBack({ over });
      expect([here(), target.backtrace().length]).toEqual([place, over ? 1 : 2]);
    }
  });

  it('undoes a step that ran through a handler, handler and all', async () => {
    const { target, machine, word } = await stoppedAt('LOOP');
    runMonitorCommand(target, 'irq AD');
    const before = machine.save();
    await target.step();
    expect(word('TICKS')).toBe(1);
    await target.stepBack();
    expect(machine.save()).toEqual(before);
  });

  it('stops at a breakpoint in a handler that it passes', async () => {
    const { target, address, here } = await stoppedAt('LOOP');
    runMonitorCommand(target, 'irq AD');
    await target.step();
    target.triggers.addBreakpoint({ address: address('TICK') });
    expect([(await target.stepBack()).kind, here()]).toEqual(['breakpoint', 'TICK']);
  });

  it('crosses a reset, and gets the call stack back', async () => {
    const { target, here } = debug('MAIN: LD SP,#100H\nSCALL DIE\nDIE: RST');
    for (let i = 0; i < 3; i++) await target.step();
    expect(here()).toBe('MAIN');
    await target.stepBack();
    expect(target.backtrace().map(({ name }) => name)).toEqual(['DIE', 'MAIN']);
  });

  it('crosses a long sleep', async () => {
    const { target, here } = debug('NAP: IDLPD #1');
    await target.continue({ until: 2 ** 34 });
    await target.stepBack();
    expect(here()).toBe('NAP');
  });

  it('ends at the start of history', async () => {
    const { target } = debug(PROGRAM);
    await target.step();
    expect([(await target.stepBack()).kind, (await target.stepBack()).kind]).toEqual([
      'step',
      'history-start',
    ]);
  });
});

describe('continuing back', () => {
  it('finds each earlier write, across checkpoints, and stops before it', async () => {
    const { target, address, word, here } = debug(PROGRAM);
    await target.continue({ until: LONG });
    target.triggers.addWatchpoint({ address: address('ROUNDS'), length: 2, kind: 'write' });
    expect(word('ROUNDS')).toBeGreaterThan(2);
    for (let rounds = word('ROUNDS') - 1; rounds >= 0; rounds--) {
      expect([(await target.continueBack()).kind, here(), word('ROUNDS')]).toEqual([
        'watchpoint',
        'WRAP',
        rounds,
      ]);
    }
    expect([(await target.continueBack()).kind, target.machine.now]).toEqual(['history-start', 0]);
  });

  it('asks conditions but counts no hits', async () => {
    const { target, address, word } = await stoppedAt('LOOP', 100_000);
    const onHit = () => expect.fail('a hit was counted');
    target.triggers.addBreakpoint({ address: address('WORK'), condition: () => word('COUNT') === 77, onHit });
    await target.continueBack();
    expect(word('COUNT')).toBe(77);
  });

  it('stops at a caught event, and goes past it the next time', async () => {
    const { target, here } = await stoppedAt('LOOP');
    runMonitorCommand(target, 'irq AD');
    await target.continue({ until: 5000 });
    runMonitorCommand(target, 'catch interrupt');
    expect([(await target.continueBack()).kind, here()]).toEqual(['event', 'ONAD']);
    expect((await target.continueBack()).kind).toBe('history-start');
  });

  it('can be paused', async () => {
    const { target, address } = await stoppedAt('LOOP', LONG);
    target.triggers.addBreakpoint({ address: address('WORK'), condition: () => false });
    const stop = target.continueBack();
    target.pause();
    expect((await stop).kind).toBe('pause');
  });
});

describe('history', () => {
  async function withInputs() {
    const session = debug(PROGRAM);
    for (let i = 1; i <= 8; i++) {
      await session.target.continue({ until: (i * LONG) / 8 });
      session.setPin('P0.0', i % 2 === 0 ? 0 : 1);
      session.setWord('BX', i);
      runMonitorCommand(session.target, 'irq AD');
    }
    return session;
  }

  it('replays the inputs, and says that it is replaying until it is back in the present', async () => {
    const { target, machine } = await withInputs();
    const present = machine.save();
    const end = machine.now;
    await target.continueBack();
    await target.continue({ until: end - 100 });
    expect(machine.replaying).toBe(true);
    await target.continue({ until: end });
    expect([machine.replaying, machine.save()]).toEqual([false, present]);
  });

  it('drops the future when the past is changed', async () => {
    const { target, machine, setWord, word } = await withInputs();
    const dropped: unknown[] = [];
    target.history.futureDropped.subscribe((inputs) => dropped.push(...inputs));
    await target.continueBack();
    setWord('TICKS', 100);
    expect([machine.replaying, dropped.length]).toEqual([false, 24]);
    await target.continue({ until: LONG });
    expect(word('TICKS')).toBe(100);
    await target.continueBack();
    expect(word('TICKS')).toBe(100);
  });

  it('keeps within its limit by forgetting the oldest part', async () => {
    const { target, machine } = debug(PROGRAM);
    target.history.limit = 220_000;
    await target.continue({ until: 2 * LONG });
    expect(target.history.size).toBeLessThanOrEqual(220_000);
    const present = machine.save();
    await target.continueBack();
    expect(machine.now).toBeGreaterThan(LONG);
    await target.continue({ until: 2 * LONG });
    expect(machine.save()).toEqual(present);
  });

  it('keeps within its limit under a flood of inputs to a halted chip', () => {
    const { target } = debug(PROGRAM);
    target.history.limit = 300_000;
    for (let i = 0; i < 2000; i++) target.writeMemory(0x8000, new Uint8Array(500).fill(i));
    expect(target.history.size).toBeLessThan(302_000);
  });

  it('replays the inputs that it still has, after forgetting hundreds and dropping a future', async () => {
    const { target, machine, setWord, word } = debug(PROGRAM);
    target.history.limit = 1_000_000;
    const count = async (from: number, to: number, offset: number) => {
      for (let i = from; i < to; i++) {
        setWord('TICKS', offset + i);
        await target.continue({ until: 10_000 * (i + 1) });
      }
    };
    await count(0, 1500, 0);
    target.history.seek(11_995_000);
    await count(1200, 1400, 5000);
    const [present, end] = [machine.save(), machine.now];
    expect(target.history.start).toBeGreaterThan(5_000_000);
    const ticksAt = (time: number) => (target.history.seek(time), word('TICKS'));
    expect([9_005_000, 13_005_000, 11_505_000].map(ticksAt)).toEqual([900, 6300, 1150]);
    await target.continue({ until: end });
    expect(machine.save()).toEqual(present);
  });

  it('lists the last instructions and comes back', async () => {
    const { target, machine } = await stoppedAt('LOOP', LONG);
    const present = machine.save();
    expect(target.recentInstructions(3).map((pc) => target.program.describe(pc))).toEqual([
      'WORK+5',
      'LEAVE',
      'AFTER',
    ]);
    expect([machine.replaying, machine.save()]).toEqual([false, present]);
  });
});
