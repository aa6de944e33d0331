import { passWhole, type FrameFinder, type FrameSink } from "../../../capture/finder.js";
import { LinkType } from "../../../capture/packet.js";

/** A packet of this link type is one frame, from its start delimiter to its end delimiter. */
export const frameFinder = (sink: FrameSink): FrameFinder => ({
  take: (packet) => packet.linkType === LinkType.profibus && passWhole(packet, sink),
});
