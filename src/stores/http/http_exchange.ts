import { StoreError } from "../../errors.ts";
import { sliceSource, streamSource } from "../byte_source.ts";
import { bodySource } from "../cloudflare/body_source.ts";
import type { Attempt } from "../remote/attempt.ts";
import { type Answer, reporting } from "../remote/download.ts";
import type { ByteRange, GetOptions, ObjectInfo } from "../store.ts";
import { checkConditions, conditionError, resolveRange } from "../stored_object.ts";
import type { HttpRequest } from "./http_client.ts";
import { measureBody } from "./measure_body.ts";
import { contentRange, isPart, rangeHeader } from "./range_headers.ts";
import { contentEncoding, contentLength, discard } from "./responses.ts";
import { infoOf, isOriginEtag } from "./versions.ts";

/** An HTTP origin, as a read needs to know it. */
export interface Origin {
  readonly inBrowser: boolean;
  /** What the origin has been found to refuse, so that it is not asked again. */
  readonly refuses: Set<"suffix" | "HEAD">;
  send(request: Omit<HttpRequest, "url">): Promise<Response>;
  /** Throws if a response with no object is a fault. False if a HEAD leaves that to a GET. */
  expectAbsent(response: Response, method: "GET" | "HEAD"): Promise<boolean>;
}

const SUFFIX_REFUSALS = [400, 405, 416, 501];
// A URL that is signed for GET answers 403 to HEAD.
const HEAD_REFUSALS = [400, 403, 405, 501];

/** One attempt to read one object. It trusts no answer that it can check. */
export class HttpExchange {
  readonly #key: string;

  constructor(readonly origin: Origin, readonly attempt: Attempt) {
    this.#key = attempt.operation.key;
  }

  async head(): Promise<ObjectInfo | undefined> {
    const { origin } = this;
    let refused = false;
    if (!origin.refuses.has("HEAD")) {
      // A browser accepts compression, and so gets the wrong length, unless it asks for a range.
      const headers = origin.inBrowser ? { range: "bytes=0-" } : undefined;
      const response = await origin.send({ method: "HEAD", headers });
      discard(response);
      const { status } = response;
      if (status === 200 || status === 206) {
        const size = contentEncoding(response) ? undefined : contentLength(response);
        // Some servers give every HEAD a length of 0.
        if (size) return infoOf(response.headers, size);
      } else if (HEAD_REFUSALS.includes(status)) refused = true;
      else if (status !== 416 && await origin.expectAbsent(response, "HEAD")) return;
    }
    const info = await this.#describeByGet();
    if (info && refused) origin.refuses.add("HEAD");
    return info;
  }

  async get(options: GetOptions): Promise<Answer | undefined> {
    const { range, ifMatch } = options;
    const isSuffix = range !== undefined && "suffix" in range;
    // A suffix costs a browser a preflight, which many origins fail.
    if (isSuffix && (this.origin.inBrowser || this.origin.refuses.has("suffix"))) {
      return await this.#getBySize(options);
    }
    const response = await this.#request(range, ifMatch);
    if (range && (isSuffix ? SUFFIX_REFUSALS : [416]).includes(response.status)) {
      discard(response);
      const answer = await this.#getBySize(options);
      if (isSuffix && answer?.range.length) this.origin.refuses.add("suffix");
      return answer;
    }
    return await this.#answer(response, options);
  }

  /** Learns the size first, and then asks for plain offsets in that version. */
  async #getBySize({ range: wanted, ifMatch }: GetOptions): Promise<Answer | undefined> {
    const info = await this.head();
    if (!info) return undefined;
    checkConditions(this.#key, info, { ifMatch });
    const range = resolveRange(this.#key, wanted, info.size);
    if (range.length === 0) return { info, range, body: new Uint8Array() };
    const exact = range.length === info.size ? undefined : range;
    const response = await this.#request(exact, ifMatch);
    if (response.status === 416) throw this.#fault(response, "it changed while it was read");
    // Checked against what was wanted, in case the size has changed in between.
    return await this.#answer(response, { range: wanted, ifMatch }, info);
  }

  async #describeByGet(): Promise<ObjectInfo | undefined> {
    const range = { offset: 0, length: 0 };
    let response = await this.#request(range);
    if (response.status === 416 || (isPart(response) && !contentRange(response)?.size)) {
      discard(response);
      response = await this.#request();
    }
    const answer = await this.#answer(response, { range });
    if (answer && !(answer.body instanceof Uint8Array)) answer.body.cancel();
    return answer?.info;
  }

  async #request(range?: ByteRange, ifMatch?: string): Promise<Response> {
    const { origin } = this;
    const conditions: Record<string, string> = {};
    // The answer is checked in any case, so a browser is spared the preflight.
    if (ifMatch !== undefined && isOriginEtag(ifMatch) && !origin.inBrowser) {
      conditions["if-match"] = `"${ifMatch}"`;
    }
    const headers = range ? { ...conditions, range: rangeHeader(range) } : conditions;
    const response = await origin.send({ method: "GET", headers });
    if (!response.ok || !contentEncoding(response)) return response;
    if (origin.inBrowser && response.status === 200) return response;
    // A range of compressed bytes is of no use, and runtimes differ on whether they decode what
    // they did not ask for. They all decode a whole answer that they negotiated themselves.
    discard(response);
    return await origin.send({ method: "GET", headers: conditions, negotiate: true });
  }

  async #answer(
    response: Response,
    options: GetOptions,
    described?: ObjectInfo,
  ): Promise<Answer | undefined> {
    const key = this.#key;
    try {
      if (isPart(response)) return await this.#part(response, options, described);
      if (response.status === 200) return await this.#whole(response, options);
      if (response.status === 412 && options.ifMatch !== undefined) {
        throw conditionError(key, options);
      }
      await this.origin.expectAbsent(response, "GET");
      discard(response);
      return undefined;
    } catch (error) {
      discard(response);
      throw error;
    }
  }

  async #whole(response: Response, { range: wanted, ifMatch }: GetOptions): Promise<Answer> {
    const key = this.#key;
    const encoding = contentEncoding(response);
    if (encoding && !this.origin.inBrowser && !["gzip", "br"].includes(encoding)) {
      throw new StoreError(`Cannot read "${key}": the origin compresses it as "${encoding}"`, {
        key,
      });
    }
    // Across origins a browser shows the length of a compressed body, but not that it was one.
    const size = encoding || response.type === "cors" ? undefined : contentLength(response);
    if (size === undefined) {
      const source = reporting(streamSource(response.body), this.attempt);
      const measured = await measureBody(key, source, wanted);
      const info = infoOf(response.headers, measured.size);
      checkConditions(key, info, { ifMatch });
      return { info, ...measured.cut() };
    }
    const info = infoOf(response.headers, size);
    checkConditions(key, info, { ifMatch });
    const range = resolveRange(key, wanted, size);
    return { info, range, body: this.#cut(response, { offset: 0, length: size }, range) };
  }

  async #part(response: Response, options: GetOptions, described?: ObjectInfo): Promise<Answer> {
    const key = this.#key;
    const span = contentRange(response);
    const hidden = response.type === "cors" && !response.headers.has("content-range");
    if (contentEncoding(response) || !(span || hidden)) throw this.#wrongRange(response);
    const other = span?.size === undefined ? described ?? await this.head() : undefined;
    const size = span?.size ?? other?.size;
    if (size === undefined) throw this.#fault(response, "it changed while it was read");
    const info = infoOf(response.headers, size);
    checkConditions(key, info, { ifMatch: options.ifMatch });
    if (other && (other.etag !== info.etag || `${other.lastModified}` !== `${info.lastModified}`)) {
      throw this.#fault(response, "it changed while it was read");
    }
    const range = resolveRange(key, options.range, size);
    const sent = span ?? { offset: range.offset, length: contentLength(response) ?? range.length };
    const end = sent.offset + sent.length;
    const covers = range.length === 0 ||
      (sent.offset <= range.offset && range.offset + range.length <= end);
    if (!covers || end > size || (contentLength(response) ?? sent.length) !== sent.length) {
      throw this.#wrongRange(response);
    }
    return { info, range, body: this.#cut(response, sent, range) };
  }

  #cut(response: Response, sent: Answer["range"], range: Answer["range"]): Answer["body"] {
    const source = bodySource(response.body, sent.length);
    if (sent.length === range.length) return source;
    return sliceSource(reporting(source, this.attempt), range.offset - sent.offset, range.length);
  }

  #wrongRange(response: Response): StoreError {
    const received = JSON.stringify(response.headers.get("content-range")?.slice(0, 80) ?? null);
    return this.#fault(response, `the origin sent the wrong range (Content-Range: ${received})`);
  }

  #fault(response: Response, cause: string): StoreError {
    discard(response);
    const key = this.#key;
    return new StoreError(`Cannot read "${key}": ${cause}`, { key, transient: true });
  }
}
