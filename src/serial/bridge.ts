import type { Pin } from '../chip/pins/pins.js';
import type { Debugger } from '../debug/debugger.js';
import { openFileSink } from '../host/file-sink.js';
import type { Outlet, OutletOwner } from '../host/outlet.js';
import { InputError, underName } from '../support/input-error.js';
import type { Endpoint, Intake } from './endpoints/endpoint.js';
import { Feeder } from './feeder.js';
import { DEFAULT_FORMAT, formatText } from './format.js';
import type { Line, LineOwner } from './line.js';
import { dataPins, isUart, partLine, uartNamed } from './part-line.js';
import { PinLine } from './pin-line.js';
import { SioLine } from './sio-line.js';
import { parseSerialSpec } from './spec.js';
import type { EndpointSpec, SerialSpec } from './spec.js';

/** A line, and the way to send on it if it has one. */
export interface Channel {
  readonly line: Line;
  readonly feeder: Feeder | undefined;
}

export interface BridgeOptions {
  /** Whether someone may sit at a debugger. */
  readonly interactive: boolean;
  /** Takes the output of a `stdio` endpoint, in a process whose standard streams are not free. */
  readonly console?: (bytes: Uint8Array) => void;
}

type HostEndpoint = Exclude<EndpointSpec, { kind: 'none' }>;

/** Joins the chip's serial lines to the host. Constructing it wires the chip; only `open` touches the host. */
export class Bridge {
  /** In the order of the settings. */
  readonly channels: Channel[] = [];
  private readonly links: {
    readonly endpoint: EndpointSpec;
    readonly spec: SerialSpec;
    readonly channel: Channel;
  }[];
  private readonly lineOwner: LineOwner;
  private readonly flushes: (() => void)[] = [];

  constructor(
    private readonly target: Debugger,
    specs: readonly string[],
    private readonly options: BridgeOptions,
    private readonly owner: OutletOwner,
  ) {
    this.lineOwner = {
      machine: target.machine,
      log: owner.log,
      claim: (name, pins) => this.claim(name, pins),
    };
    this.links = specs.map(parseSerialSpec).map((spec) => ({
      endpoint: spec.endpoint,
      spec,
      channel: underName(`--serial ${spec.text}`, () => this.add(this.lineFor(spec))),
    }));
    if (this.links.filter(({ endpoint }) => endpoint.kind === 'stdio').length > 1)
      throw new InputError('only one --serial can be stdio');
  }

  get endpoints(): EndpointSpec[] {
    return this.links.map(({ endpoint }) => endpoint);
  }

  /** The channel whose endpoint is `stdio`. */
  get stdio(): Channel | undefined {
    return this.links.find(({ endpoint }) => endpoint.kind === 'stdio')?.channel;
  }

  /** Whether the other end lives by the wall clock. */
  get wantsRealTime(): boolean {
    const { interactive } = this.options;
    return this.endpoints.some(
      ({ kind }) =>
        kind === 'device' ||
        (kind === 'tcp' && interactive) ||
        (kind === 'stdio' && (interactive || process.stdin.isTTY)),
    );
  }

  /** Gives a channel to each SIO port and each UART whose pins are free. The chip must not have been saved yet. */
  addIdlePorts(): void {
    const { machine, parts } = this.target;
    const areFree = (...pins: Pin[]): boolean =>
      !this.channels.some(({ line }) => pins.some((pin) => line.pins.includes(pin)));
    for (const uart of parts.all.filter(isUart)) {
      const { tx, rx } = dataPins(machine, uart);
      // One that is wired to something else has its partner already.
      const isOwn = [tx, rx].every(({ name }) => name.startsWith(`${uart.name}.`));
      if (isOwn && areFree(tx, rx)) this.add(partLine(this.lineOwner, {}, uart));
    }
    for (const port of machine.peripherals.serialPorts)
      if (areFree(port.txd, port.rxd)) this.add(new SioLine(this.lineOwner, {}, port));
  }

  /** Calls `opened` with each outlet, which the caller must close, even if a later one fails to open. */
  async open(opened: (outlet: Outlet) => void): Promise<void> {
    // Files last, so that none is emptied if a port is busy.
    const isFile = ({ endpoint }: { endpoint: EndpointSpec }): number => Number(endpoint.kind === 'file');
    for (const { endpoint, spec, channel } of this.links.toSorted((a, b) => isFile(a) - isFile(b))) {
      if (endpoint.kind === 'none') continue;
      const { Link } = await import('./link.js');
      const link = new Link(this.target, channel.line, channel.feeder, spec);
      const host = await this.openEndpoint(endpoint, channel, link, spec.dropsBacklog);
      opened(link.connect(host, this.owner));
      this.flushes.push(() => link.close());
    }
  }

  close(): void {
    for (const { line } of this.channels) line.close();
    for (const flush of this.flushes.splice(0)) flush();
  }

  private lineFor(spec: SerialSpec): Line {
    const { machine, program, parts } = this.target;
    if ((spec.tx ?? spec.rx) !== undefined) return new PinLine(this.lineOwner, spec);
    const uarts = parts.all.filter(isUart);
    if (spec.part !== undefined) return partLine(this.lineOwner, spec, uartNamed(parts, spec.part));
    const port = machine.peripherals.serialPorts.at(spec.sio ?? 0);
    if (port) return new SioLine(this.lineOwner, spec, port);
    if (uarts.length === 1 && spec.sio === undefined) return partLine(this.lineOwner, spec, uarts[0]);
    const cure =
      uarts.length > 0
        ? `name a UART of the board, as in part=${uarts[0].name}`
        : 'name its pins, as in tx=P2.0,rx=P2.1,baud=9600, or choose --chip mh';
    throw new InputError(`the ${program.variant.name} has no serial port; ${cure}`);
  }

  private claim(name: string, pins: readonly Pin[]): void {
    for (const { line: other } of this.channels) {
      const shared = pins.find((pin) => other.pins.includes(pin));
      if (shared) throw new InputError(`an earlier endpoint has ${other.name === name ? name : shared.name}`);
    }
  }

  private add(line: Line): Channel {
    const channel = { line, feeder: line.sender && new Feeder(this.target, line, line.sender) };
    this.channels.push(channel);
    return channel;
  }

  private async openEndpoint(
    endpoint: HostEndpoint,
    { line, feeder }: Channel,
    intake: Intake,
    dropsBacklog: boolean,
  ): Promise<Endpoint> {
    const { log } = this.owner;
    const { console: show, interactive } = this.options;
    switch (endpoint.kind) {
      case 'stdio':
        if (show) return { name: 'the console', write: show };
        return (await import('./endpoints/stdio.js')).openStdio(feeder && intake, !interactive, log);
      case 'file':
        return openFileSink(endpoint.path, 'log', log);
      case 'tcp': {
        const { openTcp } = await import('./endpoints/tcp.js');
        const converse = endpoint.rfc2217 && (await import('./endpoints/rfc2217.js')).converse;
        return openTcp({ ...endpoint, lineName: line.name, dropsBacklog, converse }, intake, log);
      }
      case 'device': {
        const { Device } = await import('./endpoints/device.js');
        const format = line.format ?? DEFAULT_FORMAT;
        const device = await Device.open(endpoint.path, format, intake, log);
        log.info(`serial ${line.name} is on ${endpoint.path}, at ${formatText(format)}`);
        return device;
      }
    }
  }
}
