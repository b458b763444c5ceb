import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readBoardFile } from '../../src/board/board-file.js';
import type { BoardSettings } from '../../src/board/settings.js';
import { openSession } from '../../src/session/session.js';
import type { Session } from '../../src/session/session.js';
import { folderWith } from '../support/cli.js';
import { NO_LOG } from '../support/run.js';
import { savedFile, sectionsOf } from '../support/saved-run.js';
import { ECHO, program } from '../support/serial.js';

const FILES = {
  'main.a96': program(`LDB TEMP,#0EFH\nSTB TEMP,P5_MODE\n${ECHO({}, 'ADDB CHAR,0A000H\nADDB CHAR,0B000H')}`),
  'params.bin': Buffer.alloc(16, 2),
  'board.yaml': `chip: mh
analog: { ACH1: 0.0000001 }
parts:
  params: { type: nvram, at: 0xA000, size: 16, file: params.bin, save: true }
  keys: { type: buffer, at: 0xB000, value: 0 }`,
  's.yaml': `steps:
  - clock: { pin: P0.0, frequency: 1kHz }
  - send: a
  - wait: 150ms
  - write: { keys.value: 1 }
  - send: a
  - wait: 150ms
  - send: "aaaaaaaa"`,
};

async function open(file: string, settings: BoardSettings = {}, scenarios: string[] = []) {
  const said: string[] = [];
  const log = { ...NO_LOG, info: (text: string) => said.push(text), warn: (text: string) => said.push(text) };
  const session = await openSession({ files: [file], settings, log, interactive: true, scenarios });
  onTestFinished(() => session.close());
  session.target.history.begin();
  return Object.assign(session, { said: () => said.join('\n') });
}

const reopen = (bytes: Buffer, settings?: BoardSettings) =>
  open(folderWith({ saved: bytes })('saved'), settings);
const withoutCache = (bytes: Buffer) => savedFile(sectionsOf(bytes).run);
const stateOf = ({ target }: Session) => [
  target.machine.now,
  target.pc,
  Buffer.from(target.readMemory(0, 0x10000)).toString('hex'),
];

/** It stands in the middle of a clock and of a burst of serial input. */
async function original() {
  const path = folderWith(FILES);
  const session = await open(path('main.a96'), readBoardFile(path('board.yaml')), [path('s.yaml')]);
  await session.target.continue({ until: 2_410_000 });
  return { session, path };
}

describe.each([
  ['its checkpoints', (bytes: Buffer) => bytes, false],
  ['a replay', withoutCache, true],
])('a run that is opened by %s', (_, change, replays) => {
  test('stands where it ended, goes on as it would have, and has its past and its sources', async () => {
    const { session, path } = await original();
    const bytes = change(await session.save('a note'));
    for (const name of Object.keys(FILES)) rmSync(path(name));
    const opened = await reopen(bytes);
    expect(stateOf(opened)).toEqual(stateOf(session));
    expect(opened.said()).toContain('a note');
    expect([/replayed/.test(opened.said()), /different/.test(opened.said())]).toEqual([replays, false]);

    for (const { target } of [session, opened]) await target.continue({ until: 2_500_000 });
    expect(stateOf(opened)).toEqual(stateOf(session));
    const { target } = opened;
    const got = target.program.resolve('GOT');
    target.triggers.addBreakpoint({ address: got });
    const characters = [];
    while ((await target.continueBack()).kind === 'breakpoint') characters.push(target.machine.peek(0x20));
    // "a" is 97, the memory adds 2, and the keys add 1 from the second on.
    expect([target.machine.now, characters]).toEqual([0, [...Array(9).fill(100), 99]]);
    expect(readFileSync(target.program.lineAt(got)!.file, 'utf8')).toBe(FILES['main.a96']);
  });

  test('can be changed in its past, and saved again', async () => {
    const opened = await reopen(change(await (await original()).session.save()));
    opened.target.history.seek(1_100_000);
    opened.target.writeMemory(0x1e, Uint8Array.of(50));
    await opened.target.continue({ until: 1_300_000 });
    expect(stateOf(await reopen(change(await opened.save())))).toEqual(stateOf(opened));
  });

  test('keeps hundreds of inputs, and only those of its own timeline', async () => {
    const session = await open(folderWith({ 'main.a96': program('STAY: SJMP STAY') })('main.a96'));
    const { target } = session;
    const fill = async (from, to, value) => {
      for (let index = from; index < to; index++) {
        target.writeMemory(0x60 + (index % 100), Uint8Array.of(value + Math.floor(index / 100)));
        await target.continue({ until: 100 * (index + 1) });
      }
    };
    await fill(0, 700, 10);
    target.history.seek(29_950);
    await fill(300, 650, 20);
    const opened = await reopen(change(await session.save()));
    const both = () => [...opened.target.readMemory(0x60 + 49, 2)];
    expect(both()).toEqual([26, 25]);
    opened.target.history.seek(34_950);
    expect(both()).toEqual([23, 12]);
  });

  test('is saved from a replay through the place where its past was changed', async () => {
    const session = await open(folderWith({ 'main.a96': program('STAY: SJMP STAY') })('main.a96'));
    const { target } = session;
    const write = async (address, until) => {
      target.writeMemory(address, Uint8Array.of(1));
      await target.continue({ until });
    };
    target.writeMemory(0x60, new Uint8Array(4));
    await write(0x60, 1000);
    await write(0x61, 2000);
    target.history.seek(500);
    await write(0x62, 3000);
    await write(0x63, 4000);
    target.history.seek(100);
    target.history.seek(2500);
    const opened = await reopen(change(await session.save()));
    opened.target.history.seek(100);
    opened.target.history.seek(2000);
    expect([...opened.target.readMemory(0x60, 4)]).toEqual([1, 0, 1, 0]);
  });

  test('follows the timeline of a snapshot, and a reload', async () => {
    const { session, path } = await original();
    const { target } = session;
    target.saveSnapshot('late');
    target.history.seek(1000);
    target.machine.apply({ kind: 'reset' });
    await target.continue({ until: 1_200_000 });
    target.restoreSnapshot('late');
    writeFileSync(path('main.a96'), program('NEWER: INC COUNT\nSJMP NEWER'));
    target.programs.reload();
    await target.continue({ until: 2_420_000 });
    const opened = await reopen(change(await session.save()));
    expect([stateOf(opened), opened.target.program.resolve('NEWER')]).toEqual([stateOf(session), 0x2080]);
    opened.target.history.seek(2_000_000);
    expect(opened.target.machine.peekWord(0x1e)).toBe(2);
    opened.target.goTo(2_000_000);
    expect(opened.target.program.find('NEWER')).toBeUndefined();
  });
});

/** For tests that only read it. */
let sample: Promise<Buffer> | undefined;
const sampleRun = () => (sample ??= original().then(({ session }) => session.save()));

test('a replay that ends elsewhere says so', async () => {
  const { run } = sectionsOf(await sampleRun());
  const inputs = run.inputs.filter(([, kind]: string[]) => kind !== 'value');
  expect((await reopen(savedFile({ ...run, inputs }))).said()).toContain('ends in a different state');
});

describe("a stranger's file", () => {
  test('names no path to write or read, and opens no port', async () => {
    const { run } = sectionsOf(await sampleRun());
    const path = folderWith({ victim: 'sixteen bytes...' });
    const board = {
      ...run.board,
      vcd: path('a'),
      trace: path('b'),
      serial: [`file:${path('c')}`, 'tcp:0,sio=1'],
    };
    board.parts.params = { ...board.parts.params, file: path('victim'), save: true };
    run.program.sources[0].name = `../../../../../..${path('d')}`;
    const opened = await reopen(savedFile({ ...run, board, contents: { [path('victim')]: 'AgI=' } }));
    opened.target.writeMemory(0xa000, Uint8Array.of(7));
    expect(opened.bridge.endpoints).toEqual([{ kind: 'none' }, { kind: 'none' }]);
    await opened.close();
    expect([readdirSync(path()), readFileSync(path('victim'), 'utf8')]).toEqual([
      ['victim'],
      'sixteen bytes...',
    ]);
    await expect(reopen(savedFile({ ...run, board, contents: {} }))).rejects.toThrow('it was not saved');
  });

  test("runs no code: a user's part has to be given again", async () => {
    const path = folderWith({
      'main.a96': FILES['main.a96'],
      'b.yaml': 'chip: mh\nparts: { mine: { module: mine.cjs } }',
      'mine.cjs': 'module.exports = { create: () => ({ values: { seven: { get: () => 7 } } }) };',
      'bad.cjs': 'require("fs").writeFileSync(__dirname + "/ran", "");',
    });
    const bytes = await (await open(path('main.a96'), readBoardFile(path('b.yaml')))).save();
    const { run } = sectionsOf(bytes);
    run.board.parts.mine.module = path('bad.cjs');
    await expect(reopen(savedFile(run))).rejects.toThrow(/"mine" is code.*--board/);
    const opened = await reopen(savedFile(run), readBoardFile(path('b.yaml')));
    expect([opened.target.parts.find('mine')?.values.seven.get(0), existsSync(path('ran'))]).toEqual([
      7,
      false,
    ]);
  });

  test('is refused if it is cut, damaged, outsize, newer or malformed', async () => {
    const bytes = await sampleRun();
    const { run, cache } = sectionsOf(bytes);
    const refusals: [Buffer, string][] = [
      [bytes.subarray(0, 30), 'cut short'],
      [bytes.subarray(0, -1), 'cut short'],
      [Buffer.concat([bytes.subarray(0, -1), Buffer.of(~bytes.at(-1)!)]), 'check sum'],
      [Buffer.concat([bytes, Buffer.alloc(16 << 20)]), 'larger than the limit'],
      [savedFile(Buffer.alloc(65 << 20)), 'more than the limit'],
      [savedFile(run, cache, 2), 'upgrade mcs96'],
      [savedFile({ ...run, end: null }), 'malformed, at end'],
      [savedFile({ ...run, inputs: run.inputs.toReversed() }), 'malformed, at inputs.'],
      [savedFile({ ...run, inputs: [[5, 'pin', 'P9.9', 1]] }), 'unknown pin'],
    ];
    for (const [file, message] of refusals) await expect(reopen(file)).rejects.toThrow(message);
  });
});
