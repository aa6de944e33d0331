/** The page's side of the HTTP API. */
const RECONNECT_MS = 1000;

let token = new URLSearchParams(location.hash.slice(1)).get("token") ?? sessionStorage.getItem("token");

export function useToken(value: string): void {
  token = value;
  sessionStorage.setItem("token", value);
}

class TokenWanted extends Error {}

async function request(path: string, init: RequestInit): Promise<Response> {
  const response = await fetch(`/api${path}`, {
    ...init,
    headers: token ? { authorization: `Bearer ${token}` } : {},
  });
  if (response.ok) return response;
  const { error } = (await response.json()) as { error: string };
  throw response.status === 401 ? new TokenWanted(error) : new Error(error);
}

/** With a body it is a POST. */
export async function call<T>(path: string, body?: object): Promise<T> {
  return (await (
    await request(path, body ? { method: "POST", body: JSON.stringify(body) } : {})
  ).json()) as T;
}

export type Connection = "connected" | "reconnecting" | "token wanted";

/** Follows the event stream until `signal` aborts. An EventSource could not send the token as a header. */
export async function follow(
  path: string,
  signal: AbortSignal,
  onEvent: (name: string, data: unknown) => void,
  onConnection: (state: Connection) => void,
): Promise<void> {
  while (!signal.aborted) {
    let state: Connection = "reconnecting";
    try {
      const { body } = await request(path, { signal });
      onConnection("connected");
      if (body) await readEvents(body, onEvent);
    } catch (error) {
      if (error instanceof TokenWanted) state = "token wanted";
    }
    if (!signal.aborted) onConnection(state);
    await new Promise((resolve) => setTimeout(resolve, RECONNECT_MS));
  }
}

async function readEvents(
  body: NonNullable<Response["body"]>,
  onEvent: (name: string, data: unknown) => void,
): Promise<void> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (rest + chunk.value).split("\n\n");
    rest = events.pop() ?? "";
    for (const event of events) {
      const [, name = "", data = "null"] = /^event: (\w+)\ndata: (.*)$/s.exec(event) ?? [];
      onEvent(name, JSON.parse(data));
    }
  }
}
