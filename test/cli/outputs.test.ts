import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { MCS96, folderWith, start } from '../support/cli.js';
import { eventually } from '../support/gdb.js';
import { readJunit } from '../support/junit.js';

const FILES = {
  'a.a96': '$INCLUDE(defs.inc)\nCSEG AT 2080H\nSPIN: INC SUM\nSJMP SPIN\nCSEG AT 0F000H\nDCB 1\nEND\n',
  'defs.inc': 'SUM EQU 30H:WORD\n',
  'a.hex': ':0220800027FE39\n:00000001FF\n',
  'b.yaml': 'parts:\n  e: { type: 24c02, scl: P2.6, sda: P2.7, file: e.bin }',
  'e.bin': 'x'.repeat(256),
  old: 'kept',
};

function folder() {
  const path = folderWith(FILES);
  const begin = (line: string) =>
    start('sh', ['-c', line.replaceAll('mcs96 ', `exec "${process.execPath}" "${MCS96}" `)], { cwd: path() });
  const read = (name: string) => fs.readFileSync(path(name), 'utf8');
  const contents = () => Object.fromEntries(fs.readdirSync(path()).map((name) => [name, read(name)]));
  return { path, begin, read, contents, shell: (line: string) => begin(line).exited };
}

describe.runIf(process.platform !== 'win32')('an output', () => {
  test.each([
    ['defs.inc', 'ln -s defs.inc x; mcs96 run a.a96 --for 1us --junit x'],
    ['defs.inc', 'ln defs.inc x.hex; mcs96 asm a.a96 -o x.hex'],
    ['a.hex', 'ln -s a.hex x.disasm; mcs96 run a.hex --for 1us --coverage x'],
    ['a.hex', 'mcs96 run a.hex --chip mh --for 1us --serial file:a.hex'],
    ['a.hex', 'mcs96 serve a.hex --port 0 --port-file a.hex'],
    ['a.hex', 'mcs96 disasm a.hex >> a.hex'],
    ['e.bin', 'mcs96 run a.hex --board b.yaml --for 1us --save e.bin'],
    ['old', 'mcs96 run a.hex --chip mh --serial stdio --for 1us --vcd old < old'],
    ['defs.inc', 'mcs96 run a.a96 --board missing.yaml --junit defs.inc', /cannot read/],
  ] as [keyof typeof FILES, string, RegExp?][])(
    'never replaces %s: %s',
    async (name, line, message = /is an input/) => {
      const { shell, read } = folder();
      expect(await shell(line)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
      expect(read(name)).toBe(FILES[name]);
    },
  );

  test.each([
    'ln -s old x.bin; ulimit -f 16; mcs96 asm a.a96 -o x.bin',
    'ulimit -f 16; mcs96 run a.a96 --for 10ms --trace old --vcd new',
    'mcs96 run a.a96 --for 10ms --vcd old --trace /dev/full',
  ])('that fails leaves the old files, and no new one: %s', async (line) => {
    const { shell, contents } = folder();
    expect(await shell(line)).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot write') });
    expect({ ...contents(), 'x.bin': undefined }).toEqual(FILES);
  });

  test('goes through a link, and keeps the mode', async () => {
    const { shell, path, read } = folder();
    await shell('chmod 640 old; ln -s old x; mcs96 run a.hex --for 1us --json x');
    expect([fs.readlinkSync(path('x')), fs.statSync(path('old')).mode & 0o777]).toEqual(['old', 0o640]);
    expect(JSON.parse(read('old')).passed).toBe(true);
  });

  test('to a pipe stays a stream, and a signal ends the wait for its reader', async () => {
    const { begin, path } = folder();
    execFileSync('mkfifo', [path('pipe')]);
    const read = begin('mcs96 run a.hex --for 1us --json pipe');
    expect(JSON.parse(await fs.promises.readFile(path('pipe'), 'utf8')).passed).toBe(true);
    await read.exited;
    const { child, output, exited } = begin('mcs96 run a.hex --for 1us --json pipe');
    await eventually(() => output.stderr.includes('waiting for a reader'));
    child.kill('SIGTERM');
    expect((await exited).status).toBe(143);
  });

  test.each(['run a.hex --for 1us --json -', '--help'])(
    'to a full standard output has its reason: %s',
    async (words) => {
      expect(await folder().shell(`mcs96 ${words} > /dev/full`)).toMatchObject({
        status: 2,
        stderr: 'mcs96: cannot write standard output: the disk is full\n',
      });
    },
  );
});

describe.runIf(process.platform !== 'win32')('an earlier PASSED report', () => {
  test.each([
    ['mcs96 run a.hex --until NOWHERE --json j --junit x', 'NOWHERE'],
    ['mcs96 run a.hex --clock fast --json j --junit=x', 'no frequency'],
    ['mcs96 run a.hex --for 1ms --trace /dev/full --json j --junit x', 'full'],
  ])('gives way to the error of %s', async (line, message) => {
    const { shell, path, read } = folder();
    fs.writeFileSync(path('j'), '{"passed":true}');
    fs.writeFileSync(path('x'), '<?xml version="1.0"?>\n<testsuites failures="0"/>');
    expect((await shell(line)).status).toBe(2);
    const error = expect.stringContaining(message);
    expect(JSON.parse(read('j'))).toEqual({ passed: false, reason: 'error', error });
    expect(await readJunit(path('x'))).toMatchObject({ errors: '1', cases: [['run', 'error', error]] });
  });

  test('does not outlive a run that is killed, and an old recording does', async () => {
    const { shell, begin, path, read } = folder();
    await shell('mcs96 run a.hex --for 1us --json j --junit x');
    const { child, exited } = begin('mcs96 run a.hex --speed 0.01 --json j --junit x --vcd old --trace new');
    await eventually(() => fs.existsSync(path('new')));
    child.kill('SIGKILL');
    await exited;
    expect([JSON.parse(read('j')).passed, read('old')]).toEqual([false, 'kept']);
    expect(read('x')).toContain('errors="1"');
  });

  test('does not outlive a signal during loading, which acts at once', async () => {
    const { begin, path, read } = folder();
    fs.writeFileSync(path('j'), '{"passed":true}');
    fs.writeFileSync(path('slow.cjs'), "require('fs').writeFileSync('loading', ''); for (;;);");
    fs.writeFileSync(path('b.yaml'), 'parts: { slow: { module: slow.cjs } }');
    const { child, exited } = begin('mcs96 run a.hex --board b.yaml --json j');
    await eventually(() => fs.existsSync(path('loading')));
    child.kill('SIGTERM');
    await exited;
    expect([child.signalCode, JSON.parse(read('j')).passed]).toEqual(['SIGTERM', false]);
  });
});

describe.runIf(process.platform !== 'win32')('unfinished recordings', () => {
  const ALL = '--chip mh --vcd vcd --trace trace --csv csv --sample SUM --serial file:log --coverage lcov';
  const isDraft = (name: string) => name.endsWith('.tmp');

  function killable() {
    const made = folder();
    const names = () => fs.readdirSync(made.path());
    const size = (name: string) => fs.statSync(made.path(name), { throwIfNoEntry: false })?.size ?? 0;
    const killOnce = async (line: string, isUnderWay: () => boolean) => {
      const { child, exited } = made.begin(line);
      await eventually(isUnderWay);
      child.kill('SIGKILL');
      await exited;
    };
    const hasDraft = () => names().filter(isDraft).some(size);
    const added = () => names().filter((name) => !isDraft(name) && !(name in FILES));
    return { ...made, names, size, killOnce, hasDraft, added };
  }

  test('of a killed run are not under their names, and the next run clears them away', async () => {
    const { killOnce, hasDraft, added, shell, names, path } = killable();
    await killOnce(`mcs96 run a.a96 ${ALL} --profile profile --for 1000s`, hasDraft);
    expect(added()).toEqual([]);
    const foreign = '.mcs96-elsewhere-999999999-x.tmp';
    fs.writeFileSync(path(foreign), '');
    expect((await shell('mcs96 run a.a96 --for 1us --vcd vcd')).status).toBe(0);
    expect([added(), names().filter(isDraft)]).toEqual([['vcd'], [foreign]]);
  });

  test('of a run that goes on are left alone by another', async () => {
    const { begin, shell, hasDraft, read } = killable();
    const { child, exited } = begin('mcs96 run a.a96 --speed 0.01 --vcd first');
    await eventually(hasDraft);
    await shell('mcs96 run a.a96 --for 1us --vcd second');
    child.kill('SIGTERM');
    expect([(await exited).status, read('first')]).toEqual([143, expect.stringContaining('$dumpvars')]);
  });

  test('of a paced run are in sight only if they are new logs, which end in a whole line', async () => {
    const { killOnce, size, added, read } = killable();
    await killOnce(`mcs96 run a.a96 ${ALL} --speed 0.01`, () => size('trace') > 100_000);
    expect(added()).toEqual(['log', 'trace']);
    expect(read('trace')).toMatch(/\]\n$/);
  });

  test('of a server can be followed, and a kill leaves the old files beside them', async () => {
    const { killOnce, size, added, read, path } = killable();
    for (const name of ['vcd', 'vcd.mcs96-old', 'lcov']) fs.writeFileSync(path(name), `old ${name}`);
    const hasGrown = () => size('vcd') > 100 && size('csv') > 100;
    await killOnce(`mcs96 serve a.a96 ${ALL} --port 0 --run --speed 0.01`, hasGrown);
    expect(added()).toEqual(['csv', 'lcov', 'log', 'trace', 'vcd', 'vcd.mcs96-old', 'vcd.mcs96-old2']);
    expect(['lcov', 'vcd.mcs96-old', 'vcd.mcs96-old2'].map(read)).toEqual([
      'old lcov',
      'old vcd.mcs96-old',
      'old vcd',
    ]);
    expect(read('vcd')).toMatch(/\$enddefinitions.*\n$/s);
    expect(read('csv')).toMatch(/^time_s,SUM\n([\d.]+,\d+\n)+$/);
  });

  test('leave the old file alone in a closed folder too', async ({ skip }) => {
    const { killOnce, hasDraft, shell, read, path } = killable();
    // Root may write in any folder, but not from a namespace where it is nobody.
    const asUser = process.getuid?.() === 0 ? 'unshare --user ' : '';
    skip((await shell(`${asUser}true`)).status !== 0, 'root cannot be shut out of a folder here');
    await shell('mkdir shut; cp old shut/vcd; chmod 555 shut');
    const run = `TMPDIR=${path()} exec ${asUser}"${process.execPath}" "${MCS96}" run a.a96 --vcd shut/vcd`;
    await killOnce(`${run} --speed 0.01`, hasDraft);
    const afterKill = read('shut/vcd');
    await shell(`${run} --for 1us`);
    fs.chmodSync(path('shut'), 0o755);
    expect([afterKill, read('shut/vcd')]).toEqual(['kept', expect.stringContaining('$dumpvars')]);
  });
});

test.runIf(process.platform !== 'win32')('a missing temporary folder costs no verdict', async () => {
  const { shell, contents } = folder();
  expect((await shell('export TMPDIR=/nonexistent; mcs96 run a.hex --for 1ms')).stdout).toMatch(/^PASSED/);
  expect(contents()).toEqual(FILES);
});
