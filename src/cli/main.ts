#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { AssemblyError } from '../firmware/assembler/diagnostics.js';
import { InputError } from '../support/input-error.js';
import { packageUrl } from '../support/package-url.js';
import { forTerminal } from '../support/text.js';
import { recoverArguments } from './arguments.js';
import { addAsmCommand } from './asm.js';
import { addDapCommand } from './dap.js';
import { addDisasmCommand } from './disasm.js';
import { addDebugCommand } from './debug.js';
import { addServeCommand } from './serve.js';
import { ExitStatus } from './exit-status.js';
import { actAsInit } from './init.js';
import { addPortsCommand } from './ports.js';
import { warnOfRepeatedFlags } from './repeated-flags.js';
import { addRunCommand } from './run.js';
import { obeySignals } from './signals.js';
import { watchStandardStreams } from './standard-streams.js';
import { addSurveyCommand } from './survey.js';

const EXAMPLES = `
Examples:
  mcs96 debug drive.a96                      gdb, attached to the firmware
  mcs96 serve --chip mh lift.hex lift.lst    then, in gdb: target remote :3333
  mcs96 run test.a96 --until DONE --expect SUM=21 --fail-on faults
  mcs96 survey eprom.bin --draft board.yaml  what a dump expects of its board
  mcs96 disasm --base 2000H eprom.bin`;

function createProgram(): Command {
  const manifest = readFileSync(packageUrl('package.json'), 'utf8');
  const { version, description } = JSON.parse(manifest) as { version: string; description: string };
  const program = new Command('mcs96')
    .description(description)
    .version(version)
    .addHelpText('after', EXAMPLES)
    .exitOverride()
    .configureOutput({
      // Commander puts its suggestion on a second line.
      outputError: (text, write) =>
        write(
          `mcs96: ${forTerminal(
            text
              .replace(/^error: /, '')
              .trim()
              .replaceAll('\n', ' '),
          )}\n`,
        ),
    });
  // Each command file exports one function that adds its command.
  addServeCommand(program);
  addDebugCommand(program);
  addRunCommand(program);
  addAsmCommand(program);
  addDisasmCommand(program);
  addSurveyCommand(program);
  addDapCommand(program);
  addPortsCommand(program);
  program.commands.forEach(warnOfRepeatedFlags);
  return program;
}

function fail(error: unknown): void {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : ExitStatus.BadInput;
  else if (error instanceof InputError) {
    // Editors find assembler errors by the `file:line:` at the start of a line.
    const prefix = error instanceof AssemblyError ? '' : 'mcs96: ';
    process.stderr.write(`${prefix}${forTerminal(error.message)}\n`);
    process.exitCode = ExitStatus.BadInput;
  } else {
    console.error('mcs96: internal error; please report it:', error);
    process.exitCode = ExitStatus.InternalError;
  }
}

async function main(): Promise<void> {
  if (process.pid === 1) await actAsInit();
  watchStandardStreams();
  obeySignals();
  recoverArguments();
  await createProgram().parseAsync();
}

main().catch(fail);
