import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ECHO, SUMS, lineOf } from '../dap/editor.js';
import { folderWith, start } from '../support/cli.js';
import { eventually, serve } from '../support/gdb.js';
import { openWorkbench } from './workbench.js';

const DRIVE = readFileSync('examples/sine-drive.a96', 'utf8');
const VARIABLES = '.debug-variables';
const STACK = '.debug-call-stack';
const CONSOLE = '.repl .repl-tree';

function samples(...names: string[]) {
  return Object.fromEntries(names.map((name) => [name, readFileSync(`test/fixtures/samples/asm96/${name}`)]));
}

describe('with no launch.json', () => {
  it('debugs the motor example', async () => {
    const code = await openWorkbench({ 'sine-drive.a96': DRIVE });
    const line = lineOf(DRIVE, 'MUL     PRODUCT');
    await code.open('sine-drive.a96', 'ASM96');
    await code.breakAt(line);
    const colours = () => Promise.all(['MUL', 'RET', 'SWING', '7'].map((word) => code.colourOf(word)));
    await expect.poll(async () => new Set(await colours()).size).toBe(4);
    await code.press('F5');
    await code.stoppedAt(line);
    await code.shows(STACK, /DUTY.*ONWAVE \[interrupt PI\].*START/);
    await code.shows(VARIABLES, '<DUTY+6>');
    await code.screenshot('stopped');

    await code.press('F10');
    await code.stoppedAt(line + 1);
    await code.click('Step Back');
    await code.stoppedAt(line);
    await code.word('SWING').hover();
    await code.shows('.debug-hover-widget', '0x0028 (40)');
    await code.screenshot('hover');

    await code.enlargeVariables();
    await code.toggle('CPU', 'SFRs', 'Waveform generator', 'WG_CONTROL');
    await code.shows(VARIABLES, 'DT = 16');
    await code.edit('DT', '20');
    await code.shows(VARIABLES, 'WG_CONTROL = 0x0414');

    await code.goTo(line);
    await code.command('Debug: Edit Breakpoint');
    await code.page.locator('.breakpoint-widget .inputContainer').click();
    await code.page.keyboard.insertText('COUNT == 2000');
    await code.press('Enter');
    await code.page.locator('.glyph-margin-widgets .codicon-debug-breakpoint-conditional').waitFor();
    await code.type('analog ACH0 2.5');
    await code.shows(CONSOLE, '2.5 V');
    await code.press('F5');
    await code.shows(VARIABLES, /STATES = 16\d{5} /);
    await code.type('COUNT');
    await code.shows(CONSOLE, '0x07D0 (2000)');

    await code.variable('WG_COMP1').click({ button: 'right' });
    await code.menu('Break on Value Change');
    await code.press('F5');
    await code.shows(CONSOLE, /CPU at .*ONWAVE.* wrote .* to WG_COMP1/);
    await code.stoppedAt(lineOf(DRIVE, 'SUB     TEMP, ANGLE'));
    await code.press('F5');
    await code.stoppedAt(line);
    const [, written] = /wrote (\w+)/.exec(await code.text(CONSOLE))!;
    await code.shows(VARIABLES, new RegExp(`<DUTY\\+6>.*WG_COMP1 = ${written}`));
    await code.page.mouse.move(1200, 820);
    await code.screenshot('motor');

    await code.page.locator(STACK).getByText('DUTY').click({ button: 'right' });
    await code.menu('Open Disassembly View');
    await code.shows('.disassembly-view', /MUL +PRODUCT,SWING,SINE\[TEMP\]/);
    await code.press('F10');
    await code.shows(
      '.disassembly-view .monaco-list-row:has(.codicon-debug-stackframe)',
      /ADD +TEMP,PRODUCT\+2/,
    );
    await code.screenshot('disassembly');
  });

  it('stops at an event that is ticked in the Breakpoints view', async () => {
    const code = await openWorkbench({ 'sine-drive.a96': DRIVE });
    await code.open('sine-drive.a96', 'ASM96');
    await code.press('F5');
    await code.stoppedAt(lineOf(DRIVE, 'START:'));
    await code.page
      .locator('.debug-breakpoints .monaco-list-row', { hasText: 'PTS cycle' })
      .locator('input')
      .check();
    await code.press('F5');
    await code.shows('.exception-widget', /PTS.*AD/);
    await code.enlargeVariables();
    await code.toggle('CPU', 'PTS', 'AD', 'Pins', 'Port 6');
    await code.shows(VARIABLES, 'PTSCOUNT = 0x02');
    await code.screenshot('event');
  });

  it('lists assembler errors as problems, and reassembles at a restart', async () => {
    const broken = SUMS.replace('CLR SUM', 'CLR SOME').replace('INC N', 'INK N');
    const code = await openWorkbench({ 'main.a96': broken });
    await code.open('main.a96', 'ASM96');
    await code.press('F5');
    await code.shows('.markers-panel', /SOME.*Ln 15, Col 9.*INK.*Ln 21/);
    await code.screenshot('problems');

    await code.rewrite(SUMS);
    await code.press('F5');
    await code.stoppedAt(lineOf(SUMS, 'START:'));
    await code.shows('[id="status.problems"]', /^\s*0 0/);

    await code.rewrite(broken);
    await code.click('Restart');
    await code.shows('.markers-panel', /SOME/);
    await code.shows('.notifications-toasts', 'Not restarted: main.a96:15');
    await code.screenshot('restart');
    await code.rewrite(`; one more line\n${SUMS}`);
    await code.click('Restart');
    await code.stoppedAt(lineOf(SUMS, 'START:') + 1);
  });

  it("talks to the MH's serial port in the Debug Console", async () => {
    const code = await openWorkbench({ 'console.a96': readFileSync('examples/console.a96') });
    await code.open('console.a96', 'ASM96');
    await code.press('F5');
    await code.shows(STACK, 'START');
    await code.press('F5');
    await code.shows(CONSOLE, '8XC196MH console');
    await code.type('analog ACH3 2.5');
    await code.type(String.raw`send ad 3\r`);
    await code.shows(CONSOLE, /(249|250)\d mV/);
    await code.screenshot('serial');
  });

  it('steps through the disassembly of a HEX file', async () => {
    const code = await openWorkbench(samples('TINY.HEX'));
    await code.open('TINY.HEX', 'MCS-96 Image');
    await code.press('F5');
    await code.shows('.editor-instance .view-lines', '2080 A1000218 LD SP,#0200H');
    await code.shows('[id="status.editor.mode"]', 'MCS-96 Listing');
    await code.press('ArrowDown', 'ArrowDown', 'F9');
    await code.page.locator('.glyph-margin-widgets .codicon-debug-breakpoint').waitFor();
    await code.press('F5');
    await code.shows(VARIABLES, 'PC = 0x2086');
    await code.screenshot('hex');
  });

  it('starts an object file from the Explorer', async () => {
    const code = await openWorkbench(samples('TINY.ABS'));
    await code.explorerEntry('TINY.ABS').click({ button: 'right' });
    await code.menu('Debug as MCS-96 Firmware');
    await code.shows('.editor-instance .view-lines', /START: 2080/);
  });
});

describe('with a launch.json', () => {
  it('debugs an image in its listing, with paths taken from the folder', async () => {
    const files = samples('TINY.HEX', 'TINY.M96', 'TINY.LST', 'SUB.LST');
    const code = await openWorkbench(files, { request: 'launch', program: Object.keys(files) });
    const line = lineOf(String(files['TINY.LST']), 'LOOP:');
    await code.open('TINY.LST', 'MCS-96 Listing');
    await code.breakAt(line);
    await code.press('F5');
    await code.stoppedAt(line);
    await code.screenshot('listing');
  });

  it('bridges a serial device with the binding that the extension holds', async () => {
    const device = folderWith()('tty');
    const { child, output } = start('socat', [`pty,raw,echo=0,link=${device}`, 'stdio']);
    await eventually(() => existsSync(device));
    const configuration = { request: 'launch', program: 'echo.a96', board: 'board.yaml', serial: device };
    const code = await openWorkbench({ 'echo.a96': ECHO, 'board.yaml': 'chip: mh' }, configuration);
    await code.press('F5');
    await code.shows(CONSOLE, '8XC196MH at 16 MHz');
    child.stdin.write('lift');
    await expect.poll(() => output.stdout).toBe('lift');
  });

  it('names a bad key, in the editor and at F5', async () => {
    const configuration = { request: 'launch', program: 'main.a96', stopOnEntry: 'yes', clok: '8MHz' };
    const code = await openWorkbench({ 'main.a96': SUMS }, configuration);
    await code.open('main.a96', 'ASM96');
    await code.press('F5');
    await code.shows('.monaco-dialog-box', '"stopOnEntry": expected true or false');
    await code.click("Open 'launch.json'");
    // As it opens, the editor takes the focus, which would close the palette.
    await code.shows('.editor-instance .view-lines', 'clok');
    await code.command('Focus on Problems View');
    await code.shows('.markers-panel', /Expected "boolean".*clok is not allowed/);
    await code.page.locator('.floating-click-widget', { hasText: 'Add Configuration' }).click();
    await code.shows('.suggest-widget', 'Attach');
    await code.page.keyboard.type('MCS');
    await code.page.locator('.suggest-widget .monaco-list-row', { hasText: 'MCS-96: Attach' }).click();
    await code.shows('.editor-instance .view-lines', '"/firmware": "${workspaceFolder}"');
    await code.screenshot('launch-json');
  });

  it('attaches to a server that has the source elsewhere, and says so when it has gone', async () => {
    const server = await serve('--dap-port', '0', 'examples/sine-drive.a96');
    const port = Number(/editor on [\d.]+:(\d+)/.exec(server.output.stderr)![1]);
    const sourceFileMap = { [`${process.cwd()}/examples`]: '${workspaceFolder}' };
    const code = await openWorkbench({ 'sine-drive.a96': DRIVE }, { request: 'attach', port, sourceFileMap });
    await code.open('sine-drive.a96', 'ASM96');
    await code.breakAt(lineOf(DRIVE, 'RAMP:'));
    await code.press('F5');
    await code.stoppedAt(lineOf(DRIVE, 'START:'));
    await code.press('F5');
    await code.stoppedAt(lineOf(DRIVE, 'RAMP:'));
    expect(await code.page.locator('.tabs-container .tab').count()).toBe(1);

    server.child.kill();
    await server.exited;
    await code.page.getByRole('button', { name: 'Step Back' }).waitFor({ state: 'hidden' });
    await code.press('F5');
    await code.shows('.monaco-dialog-box', `"port": nothing answers at 127.0.0.1:${port}`);
  });
});
