import { symlinkSync, unlinkSync } from "node:fs";
import { loadLibc } from "../../../../src/os/libc.js";
import { Pty } from "../../../../src/os/pty.js";
import { hex } from "../../../support/profibus.js";

/** The far end of a pty, linked at `path`, stands for an RS-485 adapter. */
export function adapter(path: string) {
  const pty = new Pty(loadLibc());
  const end = { heard: "", write: (frames: string) => pty.write(Buffer.from(frames, "hex")), unplug };
  pty.listen({ receive: (bytes) => (end.heard += hex(bytes)), failed() {} });
  symlinkSync(pty.path, path);
  function unplug() {
    unlinkSync(path);
    pty.close();
  }
  return end;
}
