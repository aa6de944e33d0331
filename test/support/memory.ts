import { Store } from "../../src/storage/store.js";

/** Stands for a state file. While `held` is set, writes wait in it. */
export function memory() {
  const disk = { records: {}, held: undefined, open: () => new Store(disk.records, write) };
  function write(records, done) {
    const finish = () => {
      disk.records = JSON.parse(JSON.stringify(records));
      done();
    };
    if (disk.held) disk.held.push(finish);
    else finish();
  }
  return disk;
}
