import { createHash, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { UsageError } from "../base/errors.js";
import { HttpError } from "./http.js";

function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

export function checkReach(service: string, host: string, token: string | undefined): void {
  if (!isLoopback(host) && token === undefined)
    throw new UsageError(
      `${service} beyond the loopback address needs a token; give --http-token, or set VENCODER_TOKEN`,
    );
}

/** The time that it takes tells nothing of the secret, not even its length. */
export function isSameSecret(shown: string, secret: string): boolean {
  const digest = (text: string): Buffer => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(shown), digest(secret));
}

/** Keeps web pages out. A browser cannot be made to lie in either header. */
export function checkSource({ headers }: IncomingMessage, hasToken: boolean): void {
  const { host = "", origin } = headers;
  // A page whose own name was pointed at this machine has the right origin, but not one of our names.
  if (!hasToken && !isLoopback(host.replace(/:\d+$/, "")))
    throw new HttpError(403, "the Host header must name the loopback address");
  if (origin !== undefined && origin !== `http://${host}`)
    throw new HttpError(403, "requests from other web pages are refused");
}

export function checkToken({ headers }: IncomingMessage, token: string | undefined): void {
  if (token === undefined) return;
  if (!isSameSecret(headers.authorization ?? "", `Bearer ${token}`)) {
    throw new HttpError(401, "this simulator wants its token, as the header Authorization: Bearer TOKEN");
  }
}
