/** A run of bytes in a stored object. */
export interface Span {
  readonly offset: number;
  readonly length: number;
}
