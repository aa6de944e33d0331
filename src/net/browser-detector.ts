import { LONGEST_LINE } from "../base/lines.js";

const HTTP_REQUEST = /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|TRACE|PRI) /;
const TLS_HANDSHAKE = "\x16\x03";
const OPENING_LENGTH = "OPTIONS ".length;

/** Detects a web browser by a connection's first bytes. A web page can make one post frames of its choice to any port. */
export class BrowserDetector {
  private text = "";

  /**
   * @param refusesTls It is false where a protocol's noise may look like TLS. A browser gets no further than
   * its greeting.
   */
  constructor(private readonly refusesTls: boolean) {}

  detect(chunk: Uint8Array): boolean {
    if (this.text.length >= OPENING_LENGTH) return false;
    this.text += String.fromCharCode(...chunk.subarray(0, OPENING_LENGTH));
    return HTTP_REQUEST.test(this.text) || (this.refusesTls && this.text.startsWith(TLS_HANDSHAKE));
  }
}

/**
 * The same for the first line of a text protocol. A page may choose any word as its method, and a path so long that the
 * version is cut off. All else that a browser speaks, such as WebRTC's STUN, has control characters in its header.
 */
export function isBrowsersLine(line: string): boolean {
  return line.length >= LONGEST_LINE || /^\S+ \S+ HTTP\/\d|(?!\t)\p{Cc}/u.test(line);
}
