const PAGE_BITS = 12;
const PAGE_MASK = (1 << PAGE_BITS) - 1;

/** Links to later frames by a dense key, such as a frame or request number, in four octets each. 0 is no link. */
export class FrameLinks {
  private readonly pages: (Uint32Array | undefined)[] = [];

  get(key: number): number {
    return this.pages[key >>> PAGE_BITS]?.[key & PAGE_MASK] ?? 0;
  }

  set(key: number, frameNumber: number): void {
    const page = this.pages[key >>> PAGE_BITS] ?? new Uint32Array(PAGE_MASK + 1);
    this.pages[key >>> PAGE_BITS] = page;
    page[key & PAGE_MASK] = frameNumber;
  }
}
