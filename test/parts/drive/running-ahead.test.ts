/** The motor runs ahead of the chip on a timetable of gate edges. That changes nothing but the speed. */
import { describe, expect, test } from 'vitest';
import { levelsOf } from '../../../src/chip/pins/pin.js';
import { Edge, emptyTimetable } from '../../../src/chip/pins/timetable.js';
import type { Peaks } from '../../../src/parts/drive/peaks.js';
import { dice } from '../../support/dice.js';
import type { Dice } from '../../support/dice.js';
import { onBoard } from '../../support/parts.js';
import { PUT_MACROS } from '../../support/peripherals.js';
import { MS, rig, sineFirmware } from './rig.js';

/** For a longer search: `SEEDS=300 npx vitest run running-ahead`. */
const SEEDS = Array.from({ length: Number(process.env.SEEDS ?? 6) }, (_, i) => i + 1);
const GATES = ['WG1', 'WG1#', 'WG2', 'WG2#', 'WG3', 'WG3#'];
const SIGNALS = ['current1', 'current2', 'speed', 'busVoltage', 'angle'];
const ROUNDS = 60;

/** Mostly a running carrier with changing duties, and now and then all else that can be done to it. */
function firmware({ below, pick }: Dice) {
  const reload = pick([60, 150, 400]);
  const duty = () =>
    `PUTW WG_COMP${1 + below(3)}, ${pick([below(reload), below(reload), 0, reload, reload >> 1])}`;
  const control = (enable: number) =>
    `PUTW WG_CONTROL, ${(pick([0, 0, 1, 2]) << 12) + (enable << 10) + pick([0, 1, 16, 16, 70])}`;
  const upset = () =>
    pick([
      control(1),
      `${control(0)}\n CALL PAUSE\n ${control(1)}`,
      `PUTW WG_RELOAD, ${reload + below(40)}`,
      `PUTW WG_OUTPUT, ${pick(['070FH', '0739H', '0009H', '273FH'])}\n CALL PAUSE\n PUTW WG_OUTPUT, 073FH`,
      'PUTB WG_PROTECT, 0\n CALL PAUSE\n PUTB WG_PROTECT, 1',
      'IDLPD #2',
    ]);
  const lines = Array.from({ length: 40 }, () => `${below(6) === 0 ? upset() : duty()}\n CALL PAUSE`);
  return `${PUT_MACROS}
    LD SP,#200H
    PUTW WG_RELOAD, ${reload}
    ${[1, 2, 3].map((phase) => `PUTW WG_COMP${phase}, ${below(reload)}`).join('\n')}
    PUTW WG_OUTPUT, 073FH
    PUTB WG_PROTECT, 1
    ${control(1)}
    AGAIN: ${lines.join('\n')}
    LJMP AGAIN
    PAUSE: LDB BL,#${20 + below(200)}
    WAIT: DJNZ BL,WAIT
    RET`;
}

function drive({ pick }: Dice) {
  const keys = [
    'type: drive',
    `motor: { preset: ${pick(['induction-2.2kW', 'induction-2.2kW', 'pmsm-2.2kW'])}, start: { speed: 500rpm } }`,
    `load: { friction: ${pick(['0Nm', '1Nm'])} }`,
  ];
  const bus = 'active: low, bus: { supply: 300V, resistance: 1ohm, capacitance: 200uF }';
  return (phases = '') => `{ ${keys.join()}, inverter: { ${bus}${phases} } }`;
}

/** Resets, and ends of powerdown. */
function meddle(bench: ReturnType<typeof onBoard>, event: number) {
  if (event === 0) bench.machine.apply({ kind: 'reset' });
  else if (bench.machine.powerMode === 'powerdown') bench.setPin('EXTINT', event & 1 ? 1 : 0);
}

describe.each(SEEDS)('under random use of the waveform generator, from seed %i', (seed) => {
  test('the timetables foretell each edge of the pins, to the state', () => {
    const roll = dice(seed);
    const source = firmware(roll);
    const [foretelling, heard] = [0, 1].map(() => onBoard('chip: mc', source));
    // The levels as each state ends in which they may have changed.
    const [foretold, seen] = [0, 1].map(() => new Map<number, number>());
    const driver = foretelling.machine.pins.get('WG1').lazyDriver!;
    const timetable = emptyTimetable();
    const tell = driver.forecaster(timetable);
    const renew = () => {
      let { levels } = timetable;
      for (const edge of timetable.edges.subarray(0, timetable.edges.indexOf(Edge.None))) {
        const time = timetable.from + (edge >> Edge.TimeShift);
        if (time <= foretelling.machine.now) foretold.set(time, (levels ^= 1 << (edge & Edge.Pin)));
      }
      tell();
      foretold.set(timetable.from, timetable.levels);
    };
    driver.replanned.subscribe(renew);
    renew();
    const pins = driver.pins.map(({ name }) => heard.machine.pins.get(name));
    const note = () => seen.set(heard.machine.now, levelsOf(pins));
    for (const pin of pins) pin.changed.subscribe(note);
    note();

    for (let round = 0; round < ROUNDS; round++) {
      const [until, event] = [heard.machine.now + roll.below(3000), roll.below(30)];
      for (const bench of [foretelling, heard]) {
        bench.machine.run(until);
        meddle(bench, event);
      }
    }
    renew();
    const changes = (levels: Map<number, number>) =>
      [...levels].filter(([, now], index, all) => now !== all[index - 1]?.[1]);
    expect(changes(foretold)).toEqual(changes(seen));
    expect(changes(seen).length).toBeGreaterThan(50);
  });

  test('a motor on its pins does what one does that hears each edge on other pins', () => {
    const roll = dice(seed);
    const entry = drive(roll);
    const others = ', phases: [[P0.0, P0.1], [P0.2, P0.3], [P0.4, P0.5]]';
    const bench = onBoard(`parts: { ahead: ${entry()}, told: ${entry(others)} }`, firmware(roll));
    GATES.forEach((gate, bit) =>
      bench.machine.pins
        .get(gate)
        .changed.subscribe((level) => bench.machine.applyMidStep({ kind: 'pin', pin: `P0.${bit}`, level })),
    );
    let largest = 0;
    for (let round = 0; round < ROUNDS; round++) {
      bench.machine.run(bench.machine.now + roll.below(3000));
      for (const name of SIGNALS)
        expect(bench.value(`ahead.${name}`)).toBeCloseTo(Number(bench.value(`told.${name}`)), 2);
      largest = Math.max(largest, Math.abs(Number(bench.value('ahead.current1'))));
      meddle(bench, roll.below(30));
    }
    expect(largest).toBeGreaterThan(0.5);
  });

  test('listeners, and doing without the quick way for ordinary edges, change no bit', () => {
    const roll = dice(seed);
    const entry = drive(roll)().replace(
      'type: drive',
      'type: drive, sensors: { trips: [{ signal: current1, above: 4A, pin: P2.7 }] }',
    );
    const source = firmware(roll);
    const benches = [0, 1].map(() => onBoard(`parts: { drive: ${entry} }`, source));
    const trips = benches.map(({ machine }) => {
      const times: number[] = [];
      machine.pins.get('P2.7').changed.subscribe(() => times.push(machine.now));
      return times;
    });
    const { made } = benches[1].parts.all[0];
    const { peaks } = made as { peaks: Peaks };
    // Only the general way works out a terminal's volts.
    peaks.watch(peaks.names.indexOf('terminal1'));
    made.changed!.subscribe(() => benches[1].value('drive.torque'));
    benches[1].machine.pins.get('WG2').changed.subscribe(() => undefined);
    for (let round = 0; round < ROUNDS; round++) {
      const [until, event] = [benches[0].machine.now + roll.below(3000), roll.below(30)];
      for (const bench of benches) {
        bench.machine.run(until);
        meddle(bench, event);
      }
    }
    const [plain, watched] = benches.map(({ value }) => SIGNALS.map((name) => value(`drive.${name}`)));
    expect(watched).toEqual(plain);
    expect(trips[1]).toEqual(trips[0]);
    expect(benches[1].machine.save().units).toEqual(benches[0].machine.save().units);
  });
});

const ON_A_FAN = `motor: { preset: induction-2.2kW, start: { speed: 1400rpm } }
  inverter: { active: low, bus: 540V }
  sensors: { trips: [{ signal: currentPeak, above: 90A, pin: EXTINT }] }`;

test('the twelve gate edges of a carrier period need no alarm', () => {
  const { machine, runFor, get } = rig(ON_A_FAN, sineFirmware(50, 300, 16));
  runFor(MS);
  const before = machine.core.scheduler.rung;
  runFor(10 * MS);
  // The generator's own alarm rings in each of the 100 periods.
  expect(machine.core.scheduler.rung - before).toBeLessThan(110);
  expect(get('currentPeak')).toBeGreaterThan(1);
});

test.each(['current2', 'torque', 'busCurrent'])(
  'the peaks of %s are those of the time since their reset',
  (name) => {
    const [kept, heard] = [0, 1].map(() => rig(ON_A_FAN, sineFirmware(50, 300, 16)).runFor(MS));
    const { peaks } = kept.parts.all[0].made as { peaks: Peaks };
    const index = peaks.names.indexOf(name);
    const values: number[] = [];
    peaks.watch(index);
    heard.parts.all[0].made.changed!.subscribe(() => values.push(Number(heard.value(`drive.${name}`))));
    for (const states of [700, 333, 2100, 450, 1234]) {
      peaks.reset();
      values.length = 0;
      for (const { machine } of [kept, heard]) machine.run(machine.now + states);
      expect(peaks.least(index)).toBeCloseTo(Math.min(...values), 9);
      expect(peaks.most(index)).toBeCloseTo(Math.max(...values), 9);
    }
  },
);
