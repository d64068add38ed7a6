import type { HttpOptions } from "../http/http_options.ts";

/** An access key, lasting or temporary. */
export interface S3Credentials {
  /** The key's public part. */
  readonly accessKeyId: string;
  /** The key's secret part. */
  readonly secretAccessKey: string;
  /** The token that comes with temporary credentials. */
  readonly sessionToken?: string;
  /** A provider is asked again five minutes before this. With no date, it is asked each time. */
  readonly expiration?: Date;
}

/** Options of {@link S3Store}. */
export interface S3StoreOptions extends HttpOptions {
  /** The bucket's name. */
  readonly bucket: string;
  /** The path in the bucket that is the store's root. */
  readonly prefix?: string;
  /** `us-east-1` by default. On AWS, a wrong region is put right at the first answer. */
  readonly region?: string;
  /** The URL of a service other than AWS, without the bucket. */
  readonly endpoint?: string | URL;
  /** A key, or a function that provides one. With neither, requests are not signed. */
  readonly credentials?: S3Credentials | (() => S3Credentials | Promise<S3Credentials>);
}
