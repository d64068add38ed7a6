import { concat } from "../../support/bytes.ts";
import { HttpError } from "../http/problem.ts";

/** The whole body of a PUT. It stops reading at `limit`, whatever length was declared. */
export async function readUpload(
  request: Request,
  key: string,
  limit: number,
): Promise<Uint8Array> {
  const refusal = (status: HttpError["status"], cause: string): HttpError =>
    new HttpError(status, `Cannot write "${key}": ${cause}`, { key });
  const tooLarge = (): HttpError => refusal(413, `the limit is ${limit} bytes`);

  const { headers } = request;
  if (headers.has("content-range")) throw refusal(400, "a PUT takes a whole object, not a range");
  const encoding = headers.get("content-encoding") ?? "identity";
  if (encoding !== "identity") throw refusal(415, `send it as it is, not as "${encoding}"`);
  const declared = /^\d+$/.exec(headers.get("content-length") ?? "")?.map(Number)[0];
  if (declared !== undefined && declared > limit) throw tooLarge();

  // A known length is filled in place: joining parts would need twice the memory.
  const whole = declared === undefined ? undefined : new Uint8Array(declared);
  const parts: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const part of request.body?.values({ preventCancel: true }) ?? []) {
      if (size + part.length > limit) throw tooLarge();
      if (whole) whole.set(part, size);
      else parts.push(part);
      size += part.length;
    }
  } catch (error) {
    throw error instanceof HttpError ? error : refusal(400, "the body did not arrive as declared");
  }
  if (whole && size < whole.length) {
    throw refusal(400, `expected ${whole.length} bytes, received ${size}`);
  }
  return whole ?? concat(parts);
}
