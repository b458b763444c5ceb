#!/usr/bin/env node
// This becomes dist/bin/mcs96.cjs. It starts the bundled command with the bytecode that the build kept for it, since
// compiling would take a quarter of the start-up. Any other version of V8 refuses that bytecode, and compiles as usual.
'use strict';
const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

const filename = join(__dirname, 'command.cjs');
const bytecode = join(__dirname, 'command.bytecode');
const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
const script = new Script(readFileSync(filename, 'latin1'), { filename, cachedData });
script.runInThisContext()({}, require, {}, filename, __dirname);

module.exports = { script, bytecode };
