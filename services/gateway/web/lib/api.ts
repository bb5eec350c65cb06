// The gateway's REST API. A failure is an Error whose message is a sentence for the user.

export const API = "/api/v1";

const LOG_IN =
  "This stack has a token, and this browser is not logged in. Open the link ending in /login?token=… that the gateway printed when it started.";

export class ApiError extends Error {
  /** 0 when the gateway did not answer. */
  status: number;

  constructor(status: number, sentence: string) {
    super(sentence);
    this.status = status;
  }
}

/** A tagged template that escapes its values, as in path`/models/${name}`. */
export const path = (parts: TemplateStringsArray, ...names: string[]): string =>
  String.raw({ raw: parts }, ...names.map(encodeURIComponent));

/** A string or a file is sent as it is, and any other body as JSON. */
export async function request<Answer>(method: string, route: string, body?: unknown): Promise<Answer> {
  const response = await fetch(API + route, { method, ...content(body) }).catch(() => {
    throw new ApiError(0, "The gateway does not answer. Check that brainloop is running.");
  });
  if (response.ok) return response.status === 204 ? (undefined as Answer) : response.json();
  const { detail } = await response.json().catch(() => ({}));
  throw refusal(response.status, detail);
}

export const get = <Answer>(route: string) => request<Answer>("GET", route);
export const post = <Answer>(route: string, body?: unknown) => request<Answer>("POST", route, body);
export const put = <Answer>(route: string, body?: unknown) => request<Answer>("PUT", route, body);
export const remove = (route: string) => request<void>("DELETE", route);

export function refusal(status: number, detail: unknown): ApiError {
  if (status === 401) return new ApiError(status, LOG_IN);
  const plain = `The gateway answered with status ${status}. Try again, and look at its log if that does not help.`;
  return new ApiError(status, typeof detail === "string" ? detail : plain);
}

function content(body: unknown): RequestInit {
  if (body === undefined) return {};
  if (typeof body === "string" || body instanceof Blob) return { body };
  return { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
}
