import { expect, test } from "vitest";
import { parseBusUrl } from "../../../../../src/buses/canopen/wire/tcp/client.js";

test.each([
  ["socketcand://127.0.0.1:29536/vcan1", "socketcand", "127.0.0.1", 29536, "vcan1"],
  ["socketcand://localhost:29536/can-a.1@b", "socketcand", "localhost", 29536, "can-a.1@b"],
  ["socketcand://[::1]:29536/", "socketcand", "::1", 29536, "can0"],
  ["slcan://127.0.0.1:29537", "slcan", "127.0.0.1", 29537, "can0"],
])("the bus URL %s is taken apart", (text, name, host, port, channel) => {
  expect(parseBusUrl(text)).toMatchObject({ protocol: { name }, host, port, channel });
});

test.each([
  "socketcand://127.0.0.1:29536/can0/can1",
  "socketcand://127.0.0.1:29536/can0/",
  "socketcand://127.0.0.1:29536/can 0",
  "socketcand://127.0.0.1/can0",
  "tcp://127.0.0.1:29536",
  "127.0.0.1:29536",
])("%s is no bus URL", (text) => expect(() => parseBusUrl(text)).toThrow("expected a bus URL such as"));
