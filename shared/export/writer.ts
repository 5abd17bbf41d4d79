import type { Packet } from '../dissection/packet.ts';
import type { Wants } from '../dissection/selection.ts';

/** Writes frames in one format as they come. */
export interface FrameWriter {
  readonly wants: Wants;
  write(packet: Packet): void;
  /** Takes each frame that the filter holds back, if it must see those too. */
  skip?(packet: Packet): void;
  /**
   * Closes the document; it is called after a damaged input too, so what was written stays valid. It may return
   * what the user should know of it, as sentences.
   */
  // biome-ignore lint/suspicious/noConfusingVoidType: most writers have nothing to say
  end?(): readonly string[] | void;
}
