// Joins the compiled modules into the mcs96 command, since loading them one by one would take most of its start-up
// time; and the panel's page with its libraries, so that it needs nothing from the network.
import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const COMMAND = join(ROOT, 'dist/bin/mcs96.cjs');
const BUNDLE = join(ROOT, 'dist/bin/command.cjs');
const PAGE_LIBRARIES = ['uplot', '@xterm/xterm', '@xterm/addon-fit'];

function licenceOf(name) {
  const folder = dirname(createRequire(import.meta.url).resolve(`${name}/package.json`));
  return `${name}:\n${readFileSync(join(folder, 'LICENSE'), 'utf8')}`;
}

const notices = `/*! This file includes the following libraries.\n\n${PAGE_LIBRARIES.map(licenceOf).join('\n')}*/`;

/** V8 compiles a function only when it is first called, so the bytecode is taken after a server has started once. */
function keepBytecode() {
  const warmUp = `const { script, bytecode } = require(process.argv[1]);
    process.on('exit', () => require('node:fs').writeFileSync(bytecode, script.createCachedData()));`;
  const args = [COMMAND, 'serve', '--stdio', 'examples/sine-drive.a96'];
  // Commander would take `node -e` for a command with no script before its arguments.
  spawnSync(process.execPath, ['-e', `process.execArgv = []; ${warmUp}`, ...args], {
    cwd: ROOT,
    timeout: 30_000,
  });
}

/** The launcher then holds one copy of it, with one byte for each character. esbuild has escaped all but regular expressions and comments. */
function wrapInAscii() {
  const escape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const source = readFileSync(BUNDLE, 'utf8').replace(/^#!.*/, '');
  writeFileSync(BUNDLE, Module.wrap(source.replace(/[\x80-\uffff]/g, escape)));
}

// V8 would take stale bytecode for any source of the same length.
rmSync(join(ROOT, 'dist/bin/command.bytecode'), { force: true });
await Promise.all([
  build({
    absWorkingDir: join(ROOT, 'dist'),
    entryPoints: ['cli/main.js'],
    outfile: BUNDLE,
    bundle: true,
    packages: 'external',
    platform: 'node',
    // CommonJS starts sooner, but is not strict by itself and has no import.meta.
    format: 'cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': 'bundleUrl' },
    banner: { js: "'use strict';\nconst bundleUrl = require('node:url').pathToFileURL(__filename);" },
  }),
  build({
    absWorkingDir: ROOT,
    entryPoints: { panel: 'panel/src/main.ts' },
    outdir: 'dist/page',
    bundle: true,
    minifyWhitespace: true,
    target: 'es2022',
    banner: { js: notices, css: notices },
  }),
]).catch(() => process.exit(1));
wrapInAscii();
copyFileSync(join(ROOT, 'scripts/launcher.cjs'), COMMAND);
chmodSync(COMMAND, 0o755);
keepBytecode();
