import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { startEditor } from '../dap/editor.js';
import { folderWith, mcs96, startMcs96 } from '../support/cli.js';
import { GDB_SCRIPT, eventually, gdb, serve } from '../support/gdb.js';

const VERSION_1 = 'test/fixtures/saved-runs/version-1.m96run';
const [OVERRUN, SCENARIO] = ['examples/overrun.a96', 'examples/overrun.yaml'];

test('a file of version 1 is replayed, with every input', async () => {
  // Its scenario gave 25 clock cycles, sent "a" twice, and set the keys to 1 and COUNT to 10 in between.
  const values = ['TIMER1=50', 'COUNT=11', 'CHAR=100', 'keys.value=1', 'P0.1=1', 'ACH2=2.5'];
  const { status, stderr } = await mcs96(
    'run',
    VERSION_1,
    '--for',
    '0s',
    ...values.flatMap((each) => ['--expect', each]),
  );
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(/are replayed[^]*FAIL {2}steps.yaml:11: expect/),
  ]);
});

test('gdb plays a scenario to the state of `run`, goes back through it, and saves it', async () => {
  const path = folderWith();
  const { states } = JSON.parse((await mcs96('run', OVERRUN, '--scenario', SCENARIO, '--json', '-')).stdout);
  const { ask, here } = await gdb((await serve(OVERRUN, '--scenario', SCENARIO)).port, {
    args: ['-x', GDB_SCRIPT],
  });
  await ask('break COUNT_ROUND', 'continue', 'next', 'continue', 'delete');
  for (const back of ['reverse-stepi 5', 'reverse-continue', 'reverse-stepi']) {
    expect(await ask('continue')).toContain('FAIL  examples/overrun.yaml:9: it never panics');
    expect([await here(), await ask('monitor print STATES')]).toEqual([
      'PANIC',
      expect.stringContaining(`${states} (`),
    ]);
    await ask(back);
  }
  await ask('stepi', `save-run ${path('saved')}`);
  const { stdout } = await mcs96('run', path('saved'), '--for', '0s', '--expect', 'PC=PANIC', '--json', '-');
  expect(JSON.parse(stdout)).toMatchObject({ passed: true, states });
});

test('an editor stops at a failed step, saves the run, and opens it with its sources and its past', async () => {
  const saved = folderWith()('overrun.m96run');
  const first = await startEditor();
  await first.begin('launch', { program: OVERRUN, scenario: SCENARIO });
  const failure = await first.move('continue');
  expect(failure).toMatchObject({
    reason: 'exception',
    line: 42,
    text: expect.stringContaining('it never panics'),
  });
  writeFileSync(saved, Buffer.from((await first.ask('mcs96.save', { kind: 'run' })).data, 'base64'));

  const second = await startEditor();
  const { source, line } = await second.begin('launch', { program: saved });
  expect([line, readFileSync(source.path, 'utf8')]).toEqual([42, readFileSync(OVERRUN, 'utf8')]);
  await second.breakIn(source, { line: 44 });
  expect(await second.move('reverseContinue')).toMatchObject({ reason: 'breakpoint', line: 44 });
});

test('a run that a signal ends is saved too, and a dump gets its listing back', async () => {
  const path = folderWith({ 'a.hex': ':0220800027FE39\n:00000001FF\n' });
  const flags = ['--speed', '0.01', '--trace', path('v'), '--save', path('saved'), '--json', '-'];
  const { child, exited } = startMcs96('run', path('a.hex'), ...flags);
  await eventually(() => existsSync(path('v')) && readFileSync(path('v')).length > 0);
  child.kill('SIGTERM');
  const { states } = JSON.parse((await exited).stdout);
  const { ask } = await gdb((await serve(path('saved'))).port);
  expect(await ask('monitor print STATES')).toContain(`${states} (`);
  expect(await ask('list *$pc,*$pc')).toContain('SJMP');
});
