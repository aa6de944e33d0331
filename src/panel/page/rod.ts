import type { CommonStatus } from "../../device/api.js";
import { byId, element, show } from "./dom.js";
import { selected, steer, steerLatest, stepFor } from "./selection.js";

/** A rod with its magnets, each of which can be dragged. */
export class Rod {
  private readonly bar = element("div", "bar");
  private readonly end = element("span");
  private length = 1;

  constructor() {
    const ends = element("div", "ends quiet");
    ends.append(element("span", "", "0"), this.end);
    byId("rod").append(this.bar, ends);
  }

  update({ length, channels }: CommonStatus): void {
    byId("rod").hidden = length === undefined;
    if (length === undefined) return;
    this.length = length;
    show(this.end, `${length} mm`);
    if (this.bar.children.length !== channels.length)
      this.bar.replaceChildren(...channels.map((_channel, i) => this.magnet(i + 1)));
    channels.forEach(({ shaft, present }, i) => {
      const magnet = this.bar.children[i] as HTMLElement;
      magnet.style.left = `${Math.min(Math.max((100 * shaft) / length, -4), 104)}%`;
      magnet.classList.toggle("missing", !present);
      magnet.setAttribute("aria-valuenow", shaft.toFixed(2));
      magnet.setAttribute("aria-valuemax", `${length}`);
    });
  }

  private magnet(number: number): HTMLElement {
    const magnet = Object.assign(element("div", "magnet", `${number}`), {
      tabIndex: 0,
      role: "slider",
      ariaLabel: `Magnet ${number}, in millimetres`,
    });
    const status = (): CommonStatus["channels"][number] | undefined => selected.status?.channels[number - 1];
    const toggle = (): void => void steer(`magnet ${number} ${status()?.present ? "remove" : "insert"}`);
    magnet.addEventListener("pointerdown", (event) => magnet.setPointerCapture(event.pointerId));
    magnet.addEventListener("pointermove", (event) => {
      if (!magnet.hasPointerCapture(event.pointerId)) return;
      const { left, width } = this.bar.getBoundingClientRect();
      void steerLatest(
        `magnet ${number} feed ${(((event.clientX - left) / width) * this.length).toFixed(2)}`,
      );
    });
    magnet.addEventListener("dblclick", toggle);
    magnet.addEventListener("keydown", (event) => {
      const step = stepFor(event, 10, 0.01);
      if (step !== undefined) void steerLatest(`magnet ${number} set ${(status()?.shaft ?? 0) + step}`);
      if (event.key === "Enter") toggle();
    });
    return magnet;
  }
}
