import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { startEditor } from '../dap/editor.js';
import { MCS96, folderWith, start } from '../support/cli.js';
import { eventually } from '../support/gdb.js';
import { terminal } from '../support/terminal.js';

const UNSHARE = 'unshare --user --map-root-user --pid --fork --kill-child';
const AS_FIRST = `${UNSHARE} "${process.execPath}" "${MCS96}"`;
const hasNamespaces = spawnSync('sh', ['-c', `${UNSHARE} true`]).status === 0;

const FILES = {
  'a.hex': ':0220800027FE39\n:00000001FF\n',
  'endless.yaml': 'parts: { slow: { module: endless.cjs } }',
  'endless.cjs': "require('fs').writeFileSync('loading', ''); for (;;);",
};

function childOf(pid: number | undefined) {
  return Number(spawnSync('ps', ['-o', 'pid=', '--ppid', String(pid)], { encoding: 'utf8' }).stdout);
}

function asFirstProcess(words: string, before = '') {
  const path = folderWith(FILES);
  const started = start('sh', ['-c', `${before}\nexec ${AS_FIRST} ${words}`], { cwd: path() });
  const first = () => {
    const pid = childOf(started.child.pid);
    expect(readFileSync(`/proc/${pid}/status`, 'utf8')).toMatch(/^NSpid:.*\t1$/m);
    return pid;
  };
  return { ...started, path, first };
}

describe.runIf(hasNamespaces)("as a container's first process", () => {
  test.each([
    ['run', 'SIGINT', 130],
    ['run', 'SIGTERM', 143],
    ['serve --port 0', 'SIGHUP', 129],
    ['survey', 'SIGTERM', 143],
  ] as const)('%s obeys %s in the middle of loading', async (command, signal, status) => {
    const { path, first, exited } = asFirstProcess(`${command} a.hex --board endless.yaml`);
    await eventually(() => existsSync(path('loading')));
    process.kill(first(), signal);
    expect((await exited).status).toBe(status);
  });

  test('a signal ends the wait for the reader of a pipe', async () => {
    const { output, first, exited } = asFirstProcess('run a.hex --trace pipe', 'mkfifo pipe');
    await eventually(() => output.stderr.includes('waiting for a reader'));
    process.kill(first(), 'SIGTERM');
    expect((await exited).status).toBe(143);
  });

  // The pipe has no reader, so the run takes a second to stop, and gives its report only if it is let.
  test.each([
    ['to both processes counts once', (first: number) => [childOf(first), first], /FAILED/],
    ['that comes twice ends it with no report', (first: number) => [first, first], /^$/],
  ])('a signal %s', async (_, receivers, report) => {
    const words = 'run a.hex --speed 0.01 --trace trace --json pipe';
    const { path, output, first, exited } = asFirstProcess(words, 'mkfifo pipe');
    await eventually(() => existsSync(path('trace')));
    const [earlier, later] = receivers(first());
    process.kill(earlier, 'SIGINT');
    await eventually(() => output.stderr.includes('waiting for a reader'));
    process.kill(later, 'SIGINT');
    expect(await exited).toMatchObject({ status: 130, stdout: expect.stringMatching(report) });
  });

  test('the status, the streams, open files and the bytes of arguments get through', async () => {
    const words = `run "$NAME" --for 1us --expect PC=0 --json /dev/fd/9 9> result`;
    const { path, exited } = asFirstProcess(words, `NAME=$(printf '\\250\\254\\357.hex'); mv a.hex "$NAME"`);
    expect(await exited).toMatchObject({ status: 1, stdout: expect.stringContaining('FAILED'), stderr: '' });
    expect(JSON.parse(readFileSync(path('result'), 'utf8')).passed).toBe(false);
  });

  test('Ctrl-C stops the chip for gdb, time after time', async () => {
    const { press, shows } = terminal(
      `trap : INT; ${AS_FIRST} debug examples/sine-drive.a96; echo "status $?"`,
    );
    await shows(/\(gdb\)/);
    for (const count of [1, 2]) {
      press('continue', 'Enter');
      await shows(new RegExp(`(Continuing[^]*){${count}}`));
      press('C-c');
      await shows(new RegExp(`(SIGINT[^]*\\(gdb\\)[^]*){${count}}`));
    }
    press('detach', 'Enter', 'quit 7', 'Enter');
    expect(await shows(/status 7/)).toBe(true);
  });
});

test.runIf(process.platform !== 'win32')(
  'the debug adapter obeys a signal in the middle of loading',
  async () => {
    const path = folderWith(FILES);
    const editor = await startEditor();
    editor.ask('launch', { program: 'a.hex', board: 'endless.yaml', cwd: path() }).catch(() => undefined);
    await eventually(() => existsSync(path('loading')));
    editor.child.kill('SIGTERM');
    await editor.exited;
    expect(editor.child.signalCode).toBe('SIGTERM');
  },
);
