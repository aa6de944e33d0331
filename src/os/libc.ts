/** The system calls that Node lacks, through `koffi`. It comes prebuilt, and is loaded when first needed. */
import { createRequire } from "node:module";
import { getSystemErrorName } from "node:util";

/** Node does not name it. macOS takes it neither for a socket nor for a pty. */
export const O_CLOEXEC = process.platform === "linux" ? 0x80000 : 0;

export interface Poll {
  close(): void;
}

/** The part of `koffi` that we use. It is optional, so its own types may be missing. */
interface Koffi {
  load(path: null): { func(prototype: string): unknown };
  errno(): number;
  node: { poll: (descriptor: number, events: { readable: true }, ready: (status: number) => void) => Poll };
}

const PROTOTYPES = {
  socket: "int socket(int, int, int)",
  bind: "int bind(int, const void *, uint32_t)",
  setsockopt: "int setsockopt(int, int, int, const void *, uint32_t)",
  ioctl: "int ioctl(int, unsigned long, void *)",
  read: "long read(int, void *, size_t)",
  write: "long write(int, const void *, size_t)",
  close: "int close(int)",
  posix_openpt: "int posix_openpt(int)",
  grantpt: "int grantpt(int)",
  unlockpt: "int unlockpt(int)",
  ptsname: "const char *ptsname(int)",
  tcgetattr: "int tcgetattr(int, void *)",
  tcsetattr: "int tcsetattr(int, int, const void *)",
  tcflush: "int tcflush(int, int)",
  cfgetospeed: "uint32_t cfgetospeed(const void *)",
  cfsetspeed: "int cfsetspeed(void *, uint32_t)",
  cfmakeraw: "void cfmakeraw(void *)",
  inotify_init1: "int inotify_init1(int)",
  inotify_add_watch: "int inotify_add_watch(int, const void *, uint32_t)",
  timerfd_create: "int timerfd_create(int, int)",
  timerfd_settime: "int timerfd_settime(int, int, const void *, void *)",
  pthread_self: "uintptr_t pthread_self()",
  pthread_setschedparam: "int pthread_setschedparam(uintptr_t, int, const void *)",
  mlock: "int mlock(uintptr_t, size_t)",
  poll: "int poll(void *, unsigned long, int)",
  uv_default_loop: "void *uv_default_loop()",
  uv_backend_fd: "int uv_backend_fd(void *)",
  uv_backend_timeout: "int uv_backend_timeout(void *)",
};
const LINUX_ONLY = /^(inotify|timerfd|pthread|uv)_/;

/** Those with mangled names are `v8::Isolate::GetCurrent`, and the hooks that node.h offers to addons. */
const CLEANUP_PROTOTYPES = {
  currentIsolate: "uintptr_t _ZN2v87Isolate10GetCurrentEv()",
  addHook:
    "void _ZN4node25AddEnvironmentCleanupHookEPN2v87IsolateEPFvPvES3_(uintptr_t, uintptr_t, uintptr_t)",
  removeHook:
    "void _ZN4node28RemoveEnvironmentCleanupHookEPN2v87IsolateEPFvPvES3_(uintptr_t, uintptr_t, uintptr_t)",
  dlsym: "uintptr_t dlsym(intptr_t, const char *)",
  strdup: "uintptr_t strdup(const char *)",
  free: "void free(uintptr_t)",
};

type Address = number | bigint;
export type Cleanup = Record<keyof typeof CLEANUP_PROTOTYPES, (...args: (Address | string)[]) => Address>;

type Calls = Record<
  Exclude<keyof typeof PROTOTYPES, "ptsname" | `uv_${string}`>,
  (...args: (number | Uint8Array | Int32Array | null)[]) => number
>;

export interface Libc extends Calls {
  ptsname(descriptor: number): string;
  uv_default_loop?(): unknown;
  uv_backend_fd(loop: unknown): number;
  uv_backend_timeout(loop: unknown): number;
  /** Why the last call failed. */
  errno(): number;
  /** Has the event loop watch a descriptor. `koffi` does not document this, which is why its version is pinned. */
  readonly watch: Koffi["node"]["poll"];
}

let loaded: { readonly libc: Libc | undefined } | undefined;
let loadedCleanup: { readonly cleanup: Cleanup | undefined } | undefined;

/** Returns `undefined` on Windows, and where `koffi` is not installed. */
export function loadLibc(): Libc | undefined {
  return (loaded ??= { libc: load() }).libc;
}

/** Loads the library only on Linux, for the calls that other systems lack. */
export function loadLinuxLibc(): Libc | undefined {
  return process.platform === "linux" ? loadLibc() : undefined;
}

/** The hooks are loaded separately, so that a runtime without them loses nothing else. */
export function loadCleanup(): Cleanup | undefined {
  return (loadedCleanup ??= {
    cleanup: bind(Object.entries(CLEANUP_PROTOTYPES))?.calls as Cleanup | undefined,
  }).cleanup;
}

/** Passes on the result of a call, or throws its error as Node would. */
export function checked(libc: Libc, call: string, result: number): number {
  if (result >= 0) return result;
  const code = getSystemErrorName(-libc.errno());
  throw Object.assign(new Error(`${call}: ${code}`), { code });
}

function load(): Libc | undefined {
  const bound = bind(
    Object.entries(PROTOTYPES).filter(([name]) => process.platform === "linux" || !LINUX_ONLY.test(name)),
  );
  return (
    bound && { ...(bound.calls as Libc), errno: () => bound.koffi.errno(), watch: bound.koffi.node.poll }
  );
}

function bind(prototypes: readonly [name: string, string][]): { koffi: Koffi; calls: object } | undefined {
  try {
    const koffi = createRequire(import.meta.url)("koffi") as Koffi;
    const own = koffi.load(null);
    return { koffi, calls: Object.fromEntries(prototypes.map(([name, text]) => [name, own.func(text)])) };
  } catch {
    return undefined;
  }
}
