// The thread in which clingo runs. A call into WebAssembly cannot be interrupted, but a thread can be ended.
import { readFileSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import type { Failure, Job, PrintedModel, Report, ThreadSetup } from './messages';

interface ClingoModule {
  ccall(name: 'run', returns: 'number', types: string[], args: string[]): number;
}

type HostFunction = (argument: number) => unknown;

const MAX_UNREAD_CHARACTERS = 1 << 20;
const MAX_COLLECTED_CHARACTERS = 1 << 28;
/** What holding a model costs besides its text, so that countless empty ones reach the limit too. */
const MODEL_OVERHEAD = 64;
const STACK_POINTER_EXPORT = 'M';
const STACK_BYTES = 1 << 20;
const STACK_MARGIN_BYTES = 4096;
const FINISHED_STATUSES = new Set([0, 10, 20, 30]);

// Arguments are copied to a small stack, so the program goes through a file. This one is in Emscripten's own
// in-memory file system, and is fed by the `stdin` callback below: no device of the host is involved.
const READ_PROGRAM = '#include "/dev/stdin".';

const { moduleUrl, memoryBytes, unread } = workerData as ThreadSetup;
const port = parentPort!;

let input = new Uint8Array();
let inputOffset = 0;
let errors: string[] = [];
let outOfMemory = false;
let memory: WebAssembly.Memory;
let stackTop: number;
let readLine: (line: string) => void;

/** The names of the imports are minified, but the functions behind them keep theirs. */
function confine(imports: Record<string, HostFunction>): void {
  const replace = (name: string, wrap: (original: HostFunction) => HostFunction): void => {
    const key = Object.keys(imports).find((candidate) => imports[candidate]!.name === name);
    if (key === undefined) throw new Error(`This build of clingo has no ${name}.`);
    imports[key] = wrap(imports[key]!);
  };
  replace('__emscripten_system', () => () => -1);
  replace('_emscripten_resize_heap', (resize) => (bytes) => {
    const granted = bytes >>> 0 <= memoryBytes && resize(bytes);
    // Unwinding gigabytes of C++ objects takes seconds, and the instance is of no further use.
    if (!granted) {
      outOfMemory = true;
      throw new RangeError('out of memory');
    }
    return granted;
  });
}

async function load(): Promise<ClingoModule> {
  const binary = new WebAssembly.Module(readFileSync(new URL('clingo.wasm', moduleUrl)));
  const { default: create } = (await import(moduleUrl)) as { default(setup: object): Promise<ClingoModule> };
  return create({
    stdin: () => input[inputOffset++] ?? null,
    print: (line: string) => readLine(line),
    printErr: (line: string) => errors.push(line),
    instantiateWasm(imports: { a: Record<string, HostFunction> }, done: (instance: object) => void) {
      confine(imports.a);
      const instance = new WebAssembly.Instance(binary, imports);
      memory = Object.values(instance.exports).find((value) => value instanceof WebAssembly.Memory)!;
      stackTop = (instance.exports[STACK_POINTER_EXPORT] as () => number)();
      done(instance);
    },
  });
}

/** Nothing stops clingo's stack from running into its static data, but the far end is zero until it is reached. */
function stackOverflowed(): boolean {
  return new Int32Array(memory.buffer, stackTop - STACK_BYTES, STACK_MARGIN_BYTES / 4).some(
    (word) => word !== 0,
  );
}

function sendWhenRead(model: PrintedModel): void {
  for (let size; (size = Atomics.load(unread, 0)) > MAX_UNREAD_CHARACTERS;) Atomics.wait(unread, 0, size);
  Atomics.add(unread, 0, model.atoms.length + 1);
  port.postMessage({ models: [model] } satisfies Report);
}

/** Reads the text output, since clingo's JSON is malformed when a string holds a tab. */
function modelReader(costed: boolean, found: (model: PrintedModel) => void): (line: string) => void {
  let atomsFollow = false;
  let atoms: string | undefined;
  return (line) => {
    if (atomsFollow) {
      atomsFollow = false;
      if (costed) atoms = line;
      else found({ atoms: line, costs: '' });
    } else if (line.startsWith('Answer: ')) {
      atomsFollow = true;
    } else if (atoms !== undefined && line.startsWith('Optimization: ')) {
      found({ atoms, costs: line.slice('Optimization: '.length) });
      atoms = undefined;
    }
  };
}

function showReader(found: (model: PrintedModel) => void): (line: string) => void {
  return (line) => {
    if (line.startsWith('#show ')) found({ atoms: line.slice('#show '.length, -1), costs: '' });
  };
}

function failureOf(error: unknown): Failure {
  const detail = [...errors, String(error)].join('\n');
  if (outOfMemory || detail.includes('bad_alloc')) return { cause: 'memory', detail };
  const overflowed = error instanceof RangeError || error instanceof WebAssembly.RuntimeError;
  return { cause: overflowed ? 'depth' : 'refused', detail };
}

function run(clingo: ClingoModule, job: Job): void {
  let models: PrintedModel[] = [];
  let collected = 0;
  const end = (failure?: Failure): void => {
    if (stackOverflowed()) failure = { cause: 'depth', detail: '' };
    const heapBytes = memory.buffer.byteLength;
    port.postMessage({ models: failure ? [] : models, end: { heapBytes, failure } } satisfies Report);
  };
  // Emscripten swallows what a print callback throws, so the only way out of one is to end the thread.
  const abandon = (): never => {
    end({ cause: 'output', detail: '' });
    return process.exit();
  };
  const found = (model: PrintedModel): void => {
    if (job.delivery === 'each') return stackOverflowed() ? abandon() : sendWhenRead(model);
    if (job.delivery === 'last') models = [];
    else collected += model.atoms.length + MODEL_OVERHEAD;
    models.push(model);
    if (collected > MAX_COLLECTED_CHARACTERS) abandon();
  };
  readLine =
    job.output === 'ground program' ? showReader(found) : modelReader(job.output === 'costed models', found);
  input = new TextEncoder().encode(job.program);
  inputOffset = 0;
  errors = [];
  try {
    const status = clingo.ccall('run', 'number', ['string', 'string'], [READ_PROGRAM, job.options.join(' ')]);
    end(FINISHED_STATUSES.has(status) ? undefined : failureOf(`exit status ${status}`));
  } catch (error) {
    end(failureOf(error));
  }
  input = new Uint8Array();
}

void load().then((clingo) => port.on('message', (job: Job) => run(clingo, job)));
