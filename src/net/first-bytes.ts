const HTTP_REQUEST = /^(GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|TRACE|PRI) /;
const TLS_HANDSHAKE = "\x16\x03";
const OPENING_LENGTH = "OPTIONS ".length;

/** The first bytes of a connection. A web page can make a browser post to any port, with frames of its choice in the body. */
export class FirstBytes {
  private text = "";

  /** @param refusesTls False for a protocol whose noise may look like that. A browser gets no further than its greeting. */
  constructor(private readonly refusesTls: boolean) {}

  showBrowser(chunk: Uint8Array): boolean {
    if (this.text.length >= OPENING_LENGTH) return false;
    this.text += String.fromCharCode(...chunk.subarray(0, OPENING_LENGTH));
    return HTTP_REQUEST.test(this.text) || (this.refusesTls && this.text.startsWith(TLS_HANDSHAKE));
  }
}
