// The baseline: the least that Node can do to answer a frame. Usage: echo.js vcan0|PORT
import { createRequire } from "node:module";
import { createServer } from "node:net";

const [, , bus] = process.argv;

if (Number(bus)) {
  const answers = { t601: "t58186000000000000000\r", t080: "t281400000000\r" };
  const serve = (socket) =>
    socket
      .on("data", (line) => socket.write(answers[line.toString("latin1", 0, 4)] ?? "\r"))
      .on("error", () => {});
  createServer({ noDelay: true }, serve).listen(Number(bus), "127.0.0.1", () => console.log("listening"));
} else {
  const channel = createRequire(import.meta.url)("socketcan").createRawChannel(bus);
  const answers = {
    0x601: { id: 0x581, data: Buffer.from("6000000000000000", "hex") },
    0x080: { id: 0x281, data: Buffer.alloc(4) },
  };
  channel.addListener("onMessage", ({ id }) => answers[id] && channel.send(answers[id]));
  channel.start();
}
