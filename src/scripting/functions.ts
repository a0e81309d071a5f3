import type { Engine } from '../engine/engine';
import { fail } from '../support/errors';
import { type Library, type LibraryFunction, LibraryLoader, parseLibrary, unload } from './library-loader';
import type { Runner } from './runner';

/** How new libraries meet existing ones: fail on a clash, replace those of the same name, or replace them all. */
type LoadPolicy = 'APPEND' | 'REPLACE' | 'FLUSH';

/** The function libraries, which are part of the data: they are saved and replicated with it. */
export class Functions {
  private libraries = new Map<string, Library>();
  /** By name in lower case. */
  private readonly functions = new Map<string, { library: Library; callable: LibraryFunction }>();
  private loader: LibraryLoader | undefined = undefined;

  constructor(
    private readonly runner: Runner,
    private readonly engine: Pick<Engine, 'log' | 'config'>,
  ) {}

  get libraryCount(): number {
    return this.libraries.size;
  }

  get functionCount(): number {
    return this.functions.size;
  }

  get interpreterBytes(): number {
    return this.loader?.interpreter.usedBytes ?? 0;
  }

  list(): Library[] {
    return [...this.libraries.values()];
  }

  codes(): string[] {
    return this.list().map(({ code }) => code);
  }

  /** For reading its details, not for running it: its interpreter may be due for replacement. */
  peek(name: string): LibraryFunction | undefined {
    return this.functions.get(name.toLowerCase())?.callable;
  }

  find(name: string): LibraryFunction | undefined {
    if (this.peek(name)?.interpreter.isUsable === false) this.readyLoader();
    return this.peek(name);
  }

  /** FUNCTION LOAD. Returns the library's name. */
  load(code: string, replace: boolean): string {
    const { name } = parseLibrary(code);
    if (!replace && this.libraries.has(name)) fail(`ERR Library '${name}' already exists`);
    this.restore([code], 'REPLACE');
    return name;
  }

  /** Adds all of the libraries, or fails and adds none. */
  restore(codes: readonly string[], policy: LoadPolicy): void {
    const added: Library[] = [];
    try {
      for (const code of codes) added.push(this.readyLoader().load(code));
      this.checkClashes(added, policy);
    } catch (error) {
      added.forEach(unload);
      throw error;
    }
    for (const { name } of policy === 'FLUSH' ? this.list() : added) this.delete(name);
    for (const library of added) this.add(library);
  }

  delete(name: string): boolean {
    const library = this.libraries.get(name);
    if (library === undefined) return false;
    this.libraries.delete(name);
    for (const callable of library.functions) this.functions.delete(callable.name.toLowerCase());
    unload(library);
    return true;
  }

  flush(): void {
    this.libraries = new Map();
    this.functions.clear();
    this.loader = undefined;
  }

  private add(library: Library): void {
    this.libraries.set(library.name, library);
    for (const callable of library.functions) this.functions.set(callable.name.toLowerCase(), { library, callable });
  }

  private checkClashes(added: readonly Library[], policy: LoadPolicy): void {
    const libraryNames = new Set<string>();
    for (const { name } of added) {
      const isTaken = libraryNames.has(name) || (policy === 'APPEND' && this.libraries.has(name));
      if (isTaken) fail(`ERR Library ${name} already exists`);
      libraryNames.add(name);
    }
    const functionNames = new Set<string>();
    for (const { name } of added.flatMap(({ functions }) => functions)) {
      const owner = policy === 'FLUSH' ? undefined : this.functions.get(name.toLowerCase())?.library;
      const isTaken = functionNames.has(name.toLowerCase()) || (owner !== undefined && !libraryNames.has(owner.name));
      if (isTaken) fail(`ERR Function ${name} already exists`);
      functionNames.add(name.toLowerCase());
    }
  }

  /** In a new interpreter, the libraries are loaded afresh. */
  private readyLoader(): LibraryLoader {
    if (this.loader?.interpreter.isUsable) return this.loader;
    const loader = new LibraryLoader(this.runner.createInterpreter(), this.engine);
    for (const library of this.codes().map((code) => loader.load(code))) this.add(library);
    this.loader = loader;
    return loader;
  }
}
