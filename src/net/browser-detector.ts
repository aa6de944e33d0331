import { LONGEST_LINE } from "../base/lines.js";
import { toByteString } from "../base/text.js";

/** A page whose name was pointed at this machine may choose any token as its method (RFC 9110, 5.6.2). */
const METHOD = /^[\w!#$%&'*+.^`|~-]+/;
const HTTP_REQUEST = "M /";
const TLS_HANDSHAKE = "\x16\x03";

/** Detects a web browser by a connection's first bytes. A web page can make one post frames of its choice to any port. */
export class BrowserDetector {
  /** A method of any length counts as one letter here. */
  private opening = "";

  /**
   * @param refusesTls It is false where a protocol's noise may look like TLS. A browser gets no further than
   * its greeting.
   */
  constructor(private readonly refusesTls: boolean) {}

  detect(chunk: Uint8Array): boolean {
    if (this.opening.length >= HTTP_REQUEST.length) return false;
    this.opening = (this.opening + toByteString(chunk)).replace(METHOD, "M").slice(0, HTTP_REQUEST.length);
    return this.opening === HTTP_REQUEST || (this.refusesTls && this.opening.startsWith(TLS_HANDSHAKE));
  }
}

/**
 * The same for the first line of a text protocol. A page may choose a path so long that the version is cut off.
 * All else that a browser speaks, such as WebRTC's STUN, has control characters in its header.
 */
export function isBrowsersLine(line: string): boolean {
  return line.length >= LONGEST_LINE || /^\S+ \S+ HTTP\/\d|(?!\t)\p{Cc}/u.test(line);
}
