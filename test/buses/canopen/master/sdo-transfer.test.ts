import { expect, test } from "vitest";
import { download, upload, type Transfer } from "../../../../src/buses/canopen/master/sdo-transfer.js";

/** A server that gives these answers in turn, and notes what it was asked. */
function server(...answers: string[]) {
  const asked = [];
  const serve = <T>(transfer: Transfer<T>) => {
    let step = transfer.next();
    while (!step.done) {
      asked.push(Buffer.from(step.value).toString("hex").toUpperCase());
      step = transfer.next(Uint8Array.from(Buffer.from(answers.shift(), "hex")));
    }
    return step.value;
  };
  return { asked, serve };
}

test.each([
  [["4B08100041420000"], "AB"],
  [["4208100041424344"], "ABCD"],
  [["4108100009000000", "0041424344454647", "1B48490000000000"], "ABCDEFGHI"],
  [["4008100000000000", "0141424344454647"], "ABCDEFG"],
])("an upload answered with %j gives %s", (answers, text) => {
  const { asked, serve } = server(...answers);
  expect(Buffer.from(serve(upload(0x1008_00))).toString()).toBe(text);
  expect(asked).toEqual(
    ["4008100000000000", "6000000000000000", "7000000000000000"].slice(0, answers.length),
  );
});

test.each([
  [["4108100009000000", "0141424344454647"], "9 bytes were announced, and 7 came"],
  [["4108100006000000", "0141424344454647"], "more data than announced"],
  [["4108100009000000", "0E00000000000000"], "a segment is empty"],
  [["4108100009000000", "1041424344454647"], "wrong toggle bit"],
  [["6008100000000000"], "wrong command"],
  [["43081000"], "not 8 bytes long"],
])("an upload answered with %j fails: %s", (answers, message) => {
  expect(() => server(...answers).serve(upload(0x1008_00))).toThrow(message);
});

test("an abort is a refusal with its code", () => {
  expect(() => server("8008100000000206").serve(upload(0x1008_00))).toThrow(
    expect.objectContaining({ code: 0x0602_0000 }),
  );
});

test.each([
  ["AB", ["2B00200041420000"]],
  ["", ["2100200000000000", "0F00000000000000"]],
  ["ABCDEFG", ["2100200007000000", "0141424344454647"]],
  ["ABCDEFGHI", ["2100200009000000", "0041424344454647", "1B48490000000000"]],
])("%j is downloaded as %j", (text, requests) => {
  const { asked, serve } = server("6000200000000000", "2000000000000000", "3000000000000000");
  serve(download(0x2000_00, Buffer.from(text)));
  expect(asked).toEqual(requests);
});
