import { Store } from "../../src/storage/store.js";

/** Stands for a state file. While `held` is set, writes wait in it. While it is `full`, they fail. */
export function memory() {
  const disk = { records: {}, held: undefined, full: false, open: () => new Store(disk.records, write) };
  function write(records, done) {
    const finish = () => {
      if (disk.full) return done(new Error("ENOSPC"));
      disk.records = JSON.parse(JSON.stringify(records));
      done();
    };
    if (disk.held) disk.held.push(finish);
    else finish();
  }
  return disk;
}
